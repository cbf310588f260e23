import { deepStrictEqual } from 'node:assert';
import { buildSchema, executeSync, parse } from 'graphql';
import { drive, httpRequest } from '../harness/load.js';
import { CORES, freePort, pinSelf } from '../harness/processes.js';
import { median, megabytes, percentile, printTable } from '../harness/report.js';
import { contestantsFor } from './contestants.js';
import { resolveInOneSchema, VARIATIONS, WORKLOADS } from './graph.js';
import { startSubgraphs } from './subgraphs.js';

/** Eight times the connections, so that requests in flight at once differ, and sharing them gains nothing. */
const VARIANTS = 256;
const ALL = { ...WORKLOADS, ...VARIATIONS };
/** The least that Braid should serve, as a multiple of Grafbase's requests. */
const LEAD_OVER_GRAFBASE = { lookup: 1, feed: 1.15, deep: 1.15, shop: 1.15, repeated: 1, wide: 1 };
/** A slow gateway's rounds are made at least this many times as long as the p99 of its warm-up. */
const P99S_IN_A_ROUND = 5;
/**
 * While a Node gateway waits for its turn, V8 collects its heap and discards compiled code. In the first second after
 * that, a request can cost six times as much.
 */
const WARM_AGAIN = { seconds: 2 };
const [OVERHEAD_TURNS, OVERHEAD_TURN_SECONDS] = [30, 0.25];

/** Races the gateways. Options: --rounds=5 --seconds=4 --warm-up=3000 --workloads=lookup,feed --only=grafbase,braid */
export async function run({ rounds = 5, seconds = 4, 'warm-up': warmUp = 3000, workloads, only }) {
  const subgraphs = await startSubgraphs();
  const contestants = Object.entries(await contestantsFor(subgraphs)).filter(
    ([id]) => only?.split(',').includes(id) ?? true,
  );
  if (!pinSelf(`0-${CORES - 2}`)) console.log('Processes cannot be pinned here, so a gateway may use several cores.\n');
  const targets = [];
  for (const name of workloads?.split(',') ?? Object.keys(ALL)) {
    const results = await race(contestants, subgraphs, ALL[name], { rounds, seconds, warmUp });
    printTable(Object.values(results).map((result) => rowOf(name, result, results.apollo)));
    targets.push(...targetsOf(name, results).map(({ text, isMet }) => ({ text: `${name}: ${text}`, isMet })));
  }
  subgraphs.stop();
  pinSelf(`0-${CORES - 1}`);
  return targets;
}

export async function race(contestants, subgraphs, workload, { rounds, seconds, warmUp }) {
  const requests = requestsOf(buildSchema(subgraphs.supergraph), workload);
  const entrants = [];
  for (const [id, contestant] of contestants)
    entrants.push({ id, ...contestant, ...(await fastestMode(contestant, requests, Number(warmUp))), runs: [] });

  for (let round = 0; round < rounds; round++) {
    for (const { gateway, load, runs, p99 } of entrants) {
      await load(WARM_AGAIN);
      const [cpu, fetches] = [await gateway.cpu(), subgraphs.requests()];
      const measured = await load({ seconds: Math.max(seconds, (P99S_IN_A_ROUND * p99) / 1000) });
      runs.push({
        ...measured,
        cpu: ((await gateway.cpu()) - cpu) / measured.requests,
        fetches: (subgraphs.requests() - fetches) / measured.requests,
      });
    }
  }

  const [plain, observed] = ['braid', 'observed'].map((id) => entrants.find((each) => each.id === id));
  if (plain && observed) observed.overhead = await cpuRatio(observed, plain);

  const results = {};
  for (const { id, name, gateway, runs, usageReports, overhead } of entrants) {
    const middle = (figure) => median(runs.map((each) => each[figure]));
    const times = runs.flatMap((each) => each.times);
    results[id] = {
      name,
      perSecond: middle('perSecond'),
      cpu: middle('cpu'),
      fetches: middle('fetches'),
      p99: percentile(times, 99),
      memory: await gateway.peakMemory(),
      overhead,
    };
    // A gateway sends its last usage report as it stops.
    await gateway.stop(usageReports ? 'SIGTERM' : 'SIGKILL');
    if (usageReports?.() === 0) throw new Error(`${name} reported no usage.`);
  }
  return results;
}

/**
 * One gateway's CPU for a request, over another's. The machine drifts more between rounds than these two differ, so they
 * take many short turns. Their CPU is read only before and after, which counts the work of their timers too.
 */
async function cpuRatio(...pair) {
  for (const { load } of pair) await load(WARM_AGAIN);
  const totals = [];
  for (const { gateway, load } of pair) totals.push({ gateway, load, before: await gateway.cpu(), requests: 0 });
  for (let turn = 0; turn < OVERHEAD_TURNS; turn++) {
    for (const total of turn % 2 === 0 ? totals : totals.toReversed())
      total.requests += (await total.load({ seconds: OVERHEAD_TURN_SECONDS })).requests;
  }
  const [first, second] = await Promise.all(
    totals.map(async ({ gateway, before, requests }) => ((await gateway.cpu()) - before) / requests),
  );
  return first / second;
}

/** Warms up each mode of a gateway, and keeps the one that was fastest over the last third of the warm-up. */
async function fastestMode({ name, modes }, requests, warmUp) {
  const started = [];
  for (const [mode, start] of Object.entries(modes)) {
    const port = await freePort();
    const gateway = start(port);
    await gateway.serving(`http://127.0.0.1:${port}/graphql`);
    let turn = 0;
    const load = (length) => drive({ port, ...length, next: () => requests[turn++ % VARIANTS] });
    await load({ count: (warmUp * 2) / 3 });
    const { perSecond, p99 } = await load({ count: warmUp / 3 });
    started.push({ name: `${name} ${mode}`.trim(), gateway, load, perSecond, p99 });
  }
  const [fastest, ...others] = started.sort((a, b) => b.perSecond - a.perSecond);
  for (const { gateway } of others) await gateway.stop();
  return fastest;
}

/** A response must equal graphql-js's. Once one has, the same bytes need not be parsed again. */
export function requestsOf(schema, { query, variables }, length = VARIANTS) {
  return Array.from({ length }, (_, turn) => {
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

export function rowOf(workload, { name, perSecond, p99, cpu, fetches, memory }, apollo) {
  return {
    [workload]: name,
    'requests/s': perSecond.toFixed(0),
    '× Apollo': apollo ? (perSecond / apollo.perSecond).toFixed(1) : '',
    'p99 ms': p99.toFixed(1),
    'CPU µs': cpu.toFixed(0),
    fetches: fetches.toFixed(1),
    'peak MB': megabytes(memory),
  };
}

/** The targets that the gateways which ran can decide. */
function targetsOf(workload, { apollo, grafbase, braid, observed }) {
  const atLeast = (ratio, least, of) => ({
    text: `${ratio.toFixed(2)} times ${of} (at least ${least})`,
    isMet: ratio >= least,
  });
  const atMost = (ratio, most, of) => ({
    text: `${ratio.toFixed(2)} times ${of} (at most ${most})`,
    isMet: ratio <= most,
  });
  return [
    braid &&
      grafbase &&
      atLeast(braid.perSecond / grafbase.perSecond, LEAD_OVER_GRAFBASE[workload], "Grafbase's requests"),
    braid && grafbase && atMost(braid.p99 / grafbase.p99, 1, "Grafbase's p99"),
    braid && apollo && atMost(braid.memory / apollo.memory, 0.85, "Apollo's peak memory"),
    observed?.overhead && atMost(observed.overhead, 1.1, 'the CPU with rate limit, metrics and usage'),
  ].filter(Boolean);
}
