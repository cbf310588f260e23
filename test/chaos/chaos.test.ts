import { openDatabase } from '@braid/database';
import { eventually } from '@braid/kit/testing';
import { createLogger } from '@braid/runtime';
import { expect, it, onTestFinished } from 'vitest';
import { audit } from '../faults/audit.js';
import { Ledger } from '../faults/ledger.js';
import { newModerator } from '../faults/moderator.js';
import { seededRandom } from '../faults/seeded-random.js';
import { USES_SERVERS } from '../faults/servers.js';
import { signUp } from '../support/post-query.js';
import { expectMailed, expectTrueAnswers } from './aftermath.js';
import { prepareDeployment, type Deployment } from './deployment.js';
import { inflict, scheduleOf, type Fault } from './faults.js';
import { Load } from './load.js';
import { PATIENCE_MS, untilWhole } from './probe.js';
import { printOutcome, printTotals, type Outcome } from './report.js';

const SEED = Number(process.env.TEST_SEED ?? 1);
const LENGTH = process.env.TEST_CHAOS === 'full' ? 'full' : 'short';
const CALM_REQUESTS = 8;

it.runIf(USES_SERVERS)(
  `loses and repeats no write while each part fails in turn, and restarts without a failure (seed ${SEED})`,
  { timeout: LENGTH === 'full' ? 1_800_000 : 600_000 },
  async ({ skip }) => {
    const deployment = await prepareDeployment();
    if (!deployment) return skip('needs PostgreSQL, nats-server and redis-server to be installed');
    onTestFinished(deployment.remove);
    await deployment.start();
    const token = await eventually(() => signUp(deployment.gatewayUrls[0]!, 'first'));
    await Promise.all(deployment.gatewayUrls.map((url) => untilWhole(url, token)));

    const ledger = new Ledger(await newModerator(deployment.gatewayUrls[0]!, deployment.databaseUrl));
    const load = new Load(deployment.gatewayUrls, ledger, SEED);
    const outcomes: Outcome[] = [];
    try {
      await load.advance(CALM_REQUESTS);
      for (const fault of scheduleOf(deployment, LENGTH, seededRandom(SEED))) {
        outcomes.push(await endure(deployment, load, fault, `prober-${outcomes.length}`));
        printOutcome(outcomes.at(-1)!, outcomes.length === 1);
      }
    } finally {
      [...deployment.servers, ...deployment.pairs.flat()].forEach(({ process }) => process.thaw());
      await load.stop();
    }

    const database = await openDatabase({ url: deployment.databaseUrl, logger: createLogger('chaos') });
    onTestFinished(() => database.close());
    const db = await database.open('audit', []);
    let wrong: string[] = [];
    const settled = async () => expect((wrong = await audit(db, load.ledger))).toEqual([]);
    await eventually(settled, PATIENCE_MS).finally(() => printTotals(load, outcomes, wrong));

    expect.soft(load.ledger.surprises).toEqual([]);
    const rolling = outcomes.filter(({ fault }) => fault.kind === 'SIGTERM').flatMap(({ failures }) => failures);
    expect.soft(rolling, 'requests that failed in the rolling restart').toEqual([]);
    expect(
      Object.entries(ledger.counts()).filter(([, count]) => count === 0),
      'kinds of write never made',
    ).toEqual([]);
    await expectMailed(deployment.mailFolder, ledger);
    for (const url of deployment.gatewayUrls) await eventually(() => expectTrueAnswers(db, url, ledger));
  },
);

async function endure(deployment: Deployment, load: Load, fault: Fault, prober: string): Promise<Outcome> {
  const { gatewayUrls, servers, pairs } = deployment;
  const token = await signUp(gatewayUrls[0]!, prober);
  const [requestsBefore, failuresBefore] = [load.requests, load.failures.length];

  const restoredAt = await inflict(deployment, fault);
  await Promise.all(gatewayUrls.map((url) => untilWhole(url, token)));
  const wholeAt = performance.now();
  await eventually(async () => {
    const known = load.failures.length;
    await load.advance(CALM_REQUESTS);
    expect(load.failures.slice(known), `failures after ${fault.part.name} came back`).toEqual([]);
  }, PATIENCE_MS);

  const ended = [...servers, ...pairs.flat()].filter(({ process }) => !process.isRunning);
  expect(ended.map(({ name, process }) => `${name} ended by itself: ${process.log}`)).toEqual([]);
  const failures = load.failures.slice(failuresBefore);
  const recoveryMs = Math.max(wholeAt, failures.at(-1)?.at ?? 0) - restoredAt;
  return { fault, requests: load.requests - requestsBefore, failures, recoveryMs };
}
