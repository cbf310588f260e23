import { deepStrictEqual } from 'node:assert';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSchema, executeSync, parse } from 'graphql';
import { drive, httpRequest } from '../harness/load.js';
import { installPeers } from '../harness/peers.js';
import { BRAID, CORES, freePort, pinSelf, scratchFolder, startNode } from '../harness/processes.js';
import { median, megabytes, percentile, printTable } from '../harness/report.js';
import { resolveInOneSchema, WORKLOADS } from './graph.js';
import { startSubgraphs } from './subgraphs.js';

/** Eight times the connections, so that requests in flight at once differ, and sharing them gains nothing. */
const VARIANTS = 256;

/** Races the gateways. Options: --rounds=5 --seconds=2 --warm-up=10 --workloads=lookup,feed,deep */
export async function run({ rounds = 5, seconds = 2, 'warm-up': warmUp = 10, workloads = 'lookup,feed,deep' }) {
  const contestants = contestantsOf(installPeers());
  if (!pinSelf(`0-${CORES - 2}`)) console.log('Processes cannot be pinned here, so a gateway may use several cores.\n');
  const subgraphs = await startSubgraphs();
  const targets = [];
  for (const name of workloads.split(',')) {
    const results = await race(contestants, subgraphs, WORKLOADS[name], { rounds, seconds, warmUp });
    printTable(results.map((result) => rowOf(name, result, results[0])));
    targets.push(...targetsOf(name, results));
  }
  subgraphs.stop();
  pinSelf(`0-${CORES - 1}`);
  return targets;
}

function contestantsOf(peers) {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'plugin.mjs'), 'export default { async requestDidStart() {} };');
  const braid = (name, settings) => {
    writeFileSync(join(folder, name), JSON.stringify(settings));
    return (supergraph, port) => [
      BRAID,
      'gateway',
      '--supergraph',
      supergraph,
      '--port',
      `${port}`,
      '--config',
      join(folder, name),
    ];
  };
  const guarded = { adminPort: 0, rateLimit: { enabled: true, refillPerSecond: 1e9 } };
  return [
    { name: 'Apollo Gateway', args: peers.stock },
    { name: 'Hive Gateway', args: peers.hive, cwd: peers.folder },
    { name: 'Hive, router runtime', args: peers.hiveWithRouterRuntime, cwd: peers.folder },
    { name: 'Braid', args: braid('defaults.json', {}) },
    { name: 'Braid, rate limit and metrics', args: braid('guarded.json', guarded) },
    { name: 'Braid, with a plugin', args: braid('plugin.json', { plugins: ['plugin.mjs'] }) },
  ];
}

async function race(contestants, subgraphs, workload, { rounds, seconds, warmUp }) {
  const schema = buildSchema(subgraphs.supergraph);
  const entrants = [];
  for (const { name, args, cwd } of contestants) {
    const port = await freePort();
    const gateway = startNode(args(subgraphs.file, port), { core: CORES - 1, cwd });
    await gateway.serving(`http://127.0.0.1:${port}/graphql`);
    const requests = requestsOf(schema, workload);
    let turn = 0;
    const load = (seconds) => drive({ port, seconds, next: () => requests[turn++ % VARIANTS] });
    await load(warmUp);
    entrants.push({ name, gateway, load, runs: [] });
  }

  for (let round = 0; round < rounds; round++) {
    for (const { gateway, load, runs } of entrants) {
      // Opens the pools again, and lets the one before finish collecting its garbage.
      await load(0.3);
      const [cpu, fetches] = [await gateway.cpu(), subgraphs.requests()];
      const measured = await load(seconds);
      runs.push({
        ...measured,
        cpu: ((await gateway.cpu()) - cpu) / measured.requests,
        fetches: (subgraphs.requests() - fetches) / measured.requests,
      });
    }
  }

  const results = [];
  for (const { name, gateway, runs } of entrants) {
    const middle = (figure) => median(runs.map((each) => each[figure]));
    const p99 = percentile(
      runs.flatMap(({ times }) => times),
      99,
    );
    results.push({
      name,
      perSecond: middle('perSecond'),
      cpu: middle('cpu'),
      fetches: middle('fetches'),
      p99,
      memory: await gateway.peakMemory(),
    });
    await gateway.stop();
  }
  return results;
}

/** A reply must equal graphql-js's. Once one has, the same bytes need not be parsed again. */
function requestsOf(schema, { query, variables }) {
  return Array.from({ length: VARIANTS }, (_, turn) => {
    const right = executeSync({
      schema,
      document: parse(query),
      variableValues: variables(turn),
      fieldResolver: resolveInOneSchema,
    });
    let known;
    const check = (body) => {
      if (known?.equals(body)) return;
      deepStrictEqual(JSON.parse(body), { data: JSON.parse(JSON.stringify(right.data)) });
      known = Buffer.from(body);
    };
    return { bytes: httpRequest({ query, variables: variables(turn) }), check };
  });
}

function rowOf(workload, { name, perSecond, p99, cpu, fetches, memory }, stock) {
  return {
    [workload]: name,
    'requests/s': perSecond.toFixed(0),
    '× stock': (perSecond / stock.perSecond).toFixed(1),
    'p99 ms': p99.toFixed(1),
    'CPU µs': cpu.toFixed(0),
    fetches: fetches.toFixed(1),
    'peak MB': megabytes(memory),
  };
}

function targetsOf(workload, [stock, hive, router, braid]) {
  const overStock = braid.perSecond / stock.perSecond;
  const overHive = braid.perSecond / Math.max(hive.perSecond, router.perSecond);
  const memory = braid.memory / stock.memory;
  return [
    { text: `${workload}: ${overStock.toFixed(1)} times stock (at least 6)`, isMet: overStock >= 6 },
    { text: `${workload}: ${overHive.toFixed(1)} times the faster Hive (at least 3)`, isMet: overHive >= 3 },
    { text: `${workload}: the lowest p99`, isMet: [stock, hive, router].every(({ p99 }) => braid.p99 < p99) },
    { text: `${workload}: ${memory.toFixed(2)} times stock's peak memory (at most 1.25)`, isMet: memory <= 1.25 },
  ];
}
