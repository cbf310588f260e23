import { copyFile, readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { parse } from 'yaml';
import { freePort, Killable } from '../faults/killable.js';
import { ROOT } from '../support/scratch-clone.js';
import { scratchFolder } from '../support/scratch-folder.js';
import { CHART, type Manifest } from './chart.js';
import { pathOf } from './programs.js';

export const ALERTS = join(CHART, 'monitoring/alerts.yaml');

export interface Query {
  readonly expr: string;
  /** Text that names labels of the result. */
  readonly captions: string;
}

export async function readAlertRules(): Promise<(Query & { alert: string })[]> {
  const rules = parse(await readFile(ALERTS, 'utf8')).groups.flatMap(({ rules }: Manifest) => rules);
  return rules.map(({ alert, expr, annotations }: Manifest) => ({
    alert,
    expr,
    captions: JSON.stringify(annotations),
  }));
}

/** The queries of the dashboard's variables and panels, with "All" chosen for each variable. */
export async function readDashboardQueries(): Promise<Query[]> {
  const { panels, templating } = JSON.parse(await readFile(join(CHART, 'monitoring/dashboard.json'), 'utf8'));
  const variables = templating.list.filter(({ type }: Manifest) => type === 'query');
  const anyVariable = new RegExp(`\\$(${variables.map(({ name }: Manifest) => name).join('|')})\\b`, 'g');
  return [
    ...variables.map(({ query }: Manifest) => ({
      expr: query.replace(/^label_values\((.+), (\w+)\)$/, 'group by ($2) ($1)'),
    })),
    ...panels.flatMap(({ targets = [] }: Manifest) => targets),
  ].map(({ expr, legendFormat = '' }) => ({
    expr: expr.replace(anyVariable, '.+').replaceAll('$__rate_interval', '5m'),
    captions: legendFormat,
  }));
}

/** Each metric in a query, with the labels that the query filters it by, groups it by or shows. */
export function namesIn({ expr, captions }: Query): { metric: string; labels: string[] }[] {
  const grouping = /\b(?:by|on) \(([^)]*)\)/g;
  const shared = [
    ...[...expr.matchAll(grouping)].flatMap(([, labels]) => labels!.split(', ')),
    ...(captions.match(/(?<=\$labels\.|\{\{)\w+/g) ?? []),
  ];
  // A metric is any word that is neither a function nor an operator.
  const selectors = expr.replace(grouping, '').matchAll(/\b([a-z]\w*)\b(?!\s*\()(\{[^}]*\})?/g);
  return [...selectors]
    .filter(([, word]) => !['and', 'or', 'unless'].includes(word!))
    .map(([, metric, matchers = '']) => ({
      metric: metric!,
      labels: [...shared, ...(matchers.match(/\w+(?=!?=|!~)/g) ?? [])].filter(
        (label) => label !== 'le' || metric!.endsWith('_bucket'),
      ),
    }));
}

/**
 * Starts Prometheus with the guide's config, until the test ends. `ports` replaces the ports that the guide names.
 * It gives the function that runs a query, and gives the labels of each result.
 */
export async function startPrometheus(
  ports: Record<number, number>,
): Promise<(query: string) => Promise<Record<string, string>[]>> {
  const guide = await readFile(join(ROOT, 'docs/run-in-production.md'), 'utf8');
  const config = /^rule_files:.*?(?=^```)/ms.exec(guide)![0].replace(/(?<=127\.0\.0\.1:)\d+/g, (port) => {
    if (!ports[Number(port)]) throw new Error(`The guide scrapes port ${port}, which has no program here.`);
    return String(ports[Number(port)]);
  });
  const folder = await scratchFolder();
  await writeFile(join(folder.path, 'prometheus.yml'), `global: { scrape_interval: 2s }\n${config}`);
  await copyFile(ALERTS, join(folder.path, 'alerts.yaml'));

  const address = `127.0.0.1:${await freePort()}`;
  const prometheus = new Killable({
    command: pathOf('prometheus')!,
    args: ['--config.file=prometheus.yml', '--storage.tsdb.path=data', `--web.listen-address=${address}`],
    cwd: folder.path,
    ready: 'ready to receive web requests',
  });
  onTestFinished(async () => {
    await prometheus.kill();
    await folder.remove();
  });
  await prometheus.start();

  return async (query) => {
    const { data, error } = await (
      await fetch(`http://${address}/api/v1/query?${new URLSearchParams({ query })}`)
    ).json();
    if (error) throw new Error(`${query}: ${error}`);
    return data.result.map(({ metric }: Manifest) => metric);
  };
}
