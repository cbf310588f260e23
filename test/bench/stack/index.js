import { deepStrictEqual } from 'node:assert';
import { drive } from '../harness/load.js';
import { median, percentile, printTable } from '../harness/report.js';
import { startBraid, startServices, startStock } from './assembly.js';
import { dataOf, signUpMembers } from './members.js';
import { seedDatabase } from './seed.js';
import { siteOf } from './site.js';
import { workloadOf } from './workload.js';

const MEMBERS = 20;
const COMPARED = 100;

/** Races whole stacks on one database. Options: --posts=10000 --rounds=5 --seconds=10 --warm-up=20 --connections=32 */
export async function run({ posts = 10_000, rounds = 5, seconds = 10, 'warm-up': warmUp = 20, connections = 32 }) {
  const adminUrl = process.env.TEST_DATABASE_URL;
  if (!adminUrl) return [{ text: 'set TEST_DATABASE_URL to a PostgreSQL superuser to race the stacks', isMet: false }];

  const site = siteOf(Number(posts));
  const database = await seedDatabase(adminUrl, site);
  const started = [];
  const keep = (part) => (started.push(part), part);
  try {
    const [stock, tuned] = [
      keep(await startServices(database.url, 'stock')),
      keep(await startServices(database.url, 'tuned')),
    ];
    const stacks = [
      { name: 'Stock', services: stock, gateway: keep(await startStock(stock)) },
      { name: 'Braid, uncached', services: tuned, gateway: keep(await startBraid(tuned, { isCached: false })) },
      { name: 'Braid, cached', services: tuned, gateway: keep(await startBraid(tuned, { isCached: true })) },
    ];
    const workload = workloadOf(site, await signUpMembers(stacks[1].gateway.url, MEMBERS));
    const results = await race(
      stacks,
      { next: workload.request, connections: Number(connections) },
      { rounds, seconds, warmUp },
    );
    await expectSameAnswers(stacks, workload);
    return report(results);
  } finally {
    await Promise.all(started.map((part) => part.stop()));
    await database.drop();
  }
}

async function race(stacks, traffic, { rounds, seconds, warmUp }) {
  const results = stacks.map(({ name }) => ({ name, runs: [] }));
  for (const stack of stacks) await measure(stack, traffic, warmUp);
  for (let round = 0; round < rounds; round++) {
    for (const [at, stack] of stacks.entries()) results[at].runs.push(await measure(stack, traffic, seconds));
  }
  return results;
}

async function measure({ gateway, services }, traffic, seconds) {
  const read = async () => ({
    gatewayCpu: await gateway.cpu(),
    serviceCpu: (await Promise.all(Object.values(services.processes).map((each) => each.cpu()))).reduce(
      (a, b) => a + b,
    ),
    ...(await gateway.cacheCounts?.()),
  });
  const before = await read();
  const load = await drive({ ...traffic, port: gateway.port, seconds });
  const after = await read();
  const each = (figure) => (after[figure] - before[figure]) / load.requests;
  return {
    ...load,
    gatewayCpu: each('gatewayCpu'),
    serviceCpu: each('serviceCpu'),
    hitRate: each('hits') / (each('hits') + each('misses')),
  };
}

/** The cached stack took the last writes, so after all of them it must still agree with the others. */
async function expectSameAnswers(stacks, workload) {
  const reads = Array.from({ length: COMPARED }, workload.operation).filter(({ isWrite }) => !isWrite);
  for (const read of reads) {
    const [expected, ...others] = await Promise.all(stacks.map(({ gateway }) => dataOf(gateway.url, read)));
    for (const other of others) deepStrictEqual(other, expected);
  }
}

function report(results) {
  const middle = ({ runs }, figure) => median(runs.map((each) => each[figure]));
  const timesStock = (result) => middle(result, 'perSecond') / middle(results[0], 'perSecond');
  printTable(
    results.map((result) => ({
      stack: result.name,
      'requests/s': middle(result, 'perSecond').toFixed(0),
      '× stock': timesStock(result).toFixed(1),
      'p50 ms': middle(result, 'p50').toFixed(1),
      'p99 ms': percentile(
        result.runs.flatMap(({ times }) => times),
        99,
      ).toFixed(1),
      'gateway CPU µs': middle(result, 'gatewayCpu').toFixed(0),
      'services CPU µs': middle(result, 'serviceCpu').toFixed(0),
      'hit rate': Number.isNaN(middle(result, 'hitRate')) ? '' : `${(middle(result, 'hitRate') * 100).toFixed(1)}%`,
    })),
  );
  const [, uncached, cached] = results.map(timesStock);
  return [
    { text: `uncached: ${uncached.toFixed(1)} times stock (at least 2)`, isMet: uncached >= 2 },
    { text: `cached: ${cached.toFixed(1)} times stock (at least 8)`, isMet: cached >= 8 },
  ];
}
