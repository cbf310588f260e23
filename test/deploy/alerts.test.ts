import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { ROOT } from '../support/scratch-clone.js';
import { lacks, run } from './programs.js';
import { ALERTS, readAlertRules } from './prometheus.js';

const UNIT_TESTS = join(ROOT, 'test/deploy/alerts.promtool.yaml');

describe.skipIf(lacks('promtool'))('the alert rules', () => {
  it("pass promtool's check", async () => {
    expect(await run('promtool', ['check', 'rules', '--lint-fatal', ALERTS])).toContain('SUCCESS');
  });

  it('fire when they should, and not otherwise', async () => {
    expect(await run('promtool', ['test', 'rules', UNIT_TESTS])).toContain('SUCCESS');
  });
});

it('has a unit test that fires each alert, and a line for it in the guide', async () => {
  const names = new Set((await readAlertRules()).map(({ alert }) => alert));
  const { tests } = parse(await readFile(UNIT_TESTS, 'utf8')) as {
    tests: { alert_rule_test: { alertname: string; exp_alerts: object[] }[] }[];
  };
  const fired = tests.flatMap((test) => test.alert_rule_test).filter((test) => test.exp_alerts.length > 0);
  expect(new Set(fired.map(({ alertname }) => alertname))).toEqual(names);
  const guide = await readFile(join(ROOT, 'docs/run-in-production.md'), 'utf8');
  expect(new Set(guide.match(/(?<=^\| `)Braid\w+/gm))).toEqual(names);
});

it('names only error codes that the gateway has', async () => {
  const codes = (await readFile(join(ROOT, 'docs/error-codes.md'), 'utf8')).match(/(?<=^\| `)\w+/gm)!;
  const expressions = (await readAlertRules()).map(({ expr }) => expr).join();
  const patterns = expressions.match(/(?<=(code|outcome)=~")[^"]+/g)!.flatMap((each) => each.split('|'));
  expect(patterns.filter((pattern) => !codes.some((code) => new RegExp(`^${pattern}$`).test(code)))).toEqual([]);
});
