import { renameSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { installPeers } from '../harness/peers.js';
import { BRAID, freePort, postQuery, scratchFolder, startNode } from '../harness/processes.js';
import { median, printTable } from '../harness/report.js';
import { makeGraph, pageQuery } from './graph.js';
import { startSubgraphs } from './subgraphs.js';
import { supergraphWriter } from './supergraph.js';

const STALL_PROBE = new URL('../limits/stall-probe.js', import.meta.url).href;
const PATIENCE_MS = 300_000;
const POLL_MS = 1000;
const NEW_OPERATIONS = 9;
const CONNECTIONS = 4;
/** How far above a straight line a cost may grow, and still count as about linear. */
const LINEAR_SLACK = 1.5;

const FIGURES = {
  start: 'start, ms',
  first: 'first large operation, ms',
  fresh: 'a new large operation, ms',
  memory: 'peak memory before the swap, MB',
  swap: 'swap, ms',
  pause: 'longest pause in the swap, ms',
  slowest: 'slowest request in the swap, ms',
  requests: 'requests in the swap, all rounds',
  failures: 'of which failed',
  swapMemory: 'peak memory with the swap, MB',
};
const TOTALS = ['requests', 'failures'];

/**
 * A large graph on Braid and on stock Apollo Gateway. Each figure is the median of `rounds` fresh processes.
 * Options: --subgraphs=100 --rounds=3, and --only-one-size to leave out a tenth and three times as many subgraphs.
 */
export async function run({ subgraphs: size = 100, rounds = 3, 'only-one-size': isOneSize }) {
  const main = Number(size);
  const sizes = isOneSize ? [main] : [Math.round(main / 10), main, main * 3];
  if (!(sizes[0] >= 6)) throw new Error('The smallest graph needs at least 6 subgraphs.');

  const folder = scratchFolder();
  writeFileSync(`${folder}/config.json`, JSON.stringify({ pollMs: POLL_MS }));
  const gateways = {
    apollo: installPeers().stock,
    braid: (file, port) => [
      BRAID,
      'gateway',
      '--supergraph',
      file,
      '--port',
      `${port}`,
      '--config',
      `${folder}/config.json`,
    ],
  };
  const subgraphs = await startSubgraphs();
  const writeSupergraph = supergraphWriter(subgraphs.urlOf);

  const results = new Map();
  for (const each of sizes) {
    const workload = makeWorkload(each, writeSupergraph, subgraphs);
    const runs = { apollo: [], braid: [] };
    for (let round = 0; round < rounds; round++) {
      for (const name of ['apollo', 'braid'])
        runs[name].push(await measure(gateways[name], workload, `${folder}/supergraph.graphql`));
    }
    const [apollo, braid] = [summarize(runs.apollo), summarize(runs.braid)];
    const agree = runs.braid.every(({ answers }) => isDeepStrictEqual(answers, runs.apollo[0].answers));
    results.set(each, { apollo, braid, agree });
    printTable(
      Object.entries(FIGURES).map(([figure, name]) => ({
        [workload.title]: name,
        'Apollo Gateway': apollo[figure].toFixed(0),
        Braid: braid[figure].toFixed(0),
        ratio: TOTALS.includes(figure) ? '' : (braid[figure] / apollo[figure]).toFixed(2),
      })),
    );
  }
  subgraphs.stop();
  return [...targetsAt(results.get(main)), ...targetsOfGrowth(results)];
}

function makeWorkload(size, writeSupergraph, subgraphs) {
  const graph = makeGraph(size);
  const before = writeSupergraph(graph);
  const large = Array.from({ length: 1 + NEW_OPERATIONS }, (_, serial) => pageQuery(graph, serial, 2));
  const small = Array.from({ length: 8 }, (_, serial) => pageQuery(graph, 100 + serial, serial % 2));
  graph.types.get('Query').fields.push({ name: 'swapped', type: 'String', owner: graph.subgraphs[0], external: [] });
  subgraphs.serve(graph);
  return {
    title: `${size} subgraphs, ${graph.types.size} types`,
    before,
    after: writeSupergraph(graph),
    large,
    load: [large[0], ...small, 'mutation { touch0(id: "1") { name score } }'],
  };
}

async function measure(argsOf, workload, file) {
  const [port, stallPort] = [await freePort(), await freePort()];
  const url = `http://127.0.0.1:${port}/graphql`;
  writeFileSync(file, workload.before);

  const began = performance.now();
  const env = { STALL_PORT: `${stallPort}`, POLL_MS: `${POLL_MS}` };
  const gateway = startNode(['--import', STALL_PROBE, ...argsOf(file, port)], { env });
  await gateway.serving(url, { everyMs: 10, withinMs: PATIENCE_MS });
  const start = performance.now() - began;

  const replies = [];
  for (const query of workload.large) replies.push(await send(url, query));
  const failed = replies.find(({ error }) => error);
  if (failed) throw new Error(`A large operation failed on ${workload.title}: ${failed.error}`);
  const memory = (await gateway.peakMemory()) / 2 ** 20;

  const longestStall = async () => Number(await (await fetch(`http://127.0.0.1:${stallPort}`)).text());
  const swap = await swapUnderLoad(url, workload, file, longestStall);
  const swapMemory = (await gateway.peakMemory()) / 2 ** 20;
  await gateway.stop();

  const [first, ...fresh] = replies.map(({ ms }) => ms);
  return { start, first, fresh: median(fresh), memory, ...swap, swapMemory, answers: replies.map(({ data }) => data) };
}

/** The time of a swap includes up to `POLL_MS` before the gateway reads the file. The load goes on a while after it. */
async function swapUnderLoad(url, { load, after }, file, longestStall) {
  const expected = [];
  for (const query of load) expected.push((await send(url, query)).data);

  const tally = { requests: 0, failures: 0, slowest: 0 };
  let isOver = false;
  const loading = Array.from({ length: CONNECTIONS }, async (_, connection) => {
    for (let turn = connection * 3; !isOver; turn++) {
      const { ms, error, data } = await send(url, load[turn % load.length]);
      tally.requests++;
      if (error || !isDeepStrictEqual(data, expected[turn % load.length])) tally.failures++;
      tally.slowest = Math.max(tally.slowest, ms);
    }
  });
  await sleep(1000);
  await longestStall();

  writeFileSync(`${file}.next`, after);
  renameSync(`${file}.next`, file);
  const began = performance.now();
  while ((await send(url, '{ swapped }')).error) {
    if (performance.now() - began > PATIENCE_MS) throw new Error('The gateway did not swap.');
    await sleep(50);
  }
  const swap = performance.now() - began;
  await sleep(1000);
  isOver = true;
  await Promise.all(loading);
  return { swap, pause: await longestStall(), ...tally };
}

async function send(url, query) {
  const began = performance.now();
  const { data, errors } = await postQuery(url, query).catch((error) => ({ errors: [error] }));
  return { ms: performance.now() - began, data, error: errors?.[0].message };
}

function summarize(runs) {
  const figures = Object.keys(FIGURES).map((figure) => {
    const values = runs.map((each) => each[figure]);
    return [figure, TOTALS.includes(figure) ? values.reduce((sum, value) => sum + value) : median(values)];
  });
  return Object.fromEntries(figures);
}

const nameOf = (figure) => FIGURES[figure].split(',')[0];

function atMost(limit, ratio, what, of) {
  return { text: `${what}: ${ratio.toFixed(2)} times ${of} (at most ${limit.toFixed(2)})`, isMet: ratio <= limit };
}

function targetsAt({ apollo, braid, agree }) {
  const limits = { start: 0.75, first: 1, fresh: 1 / 3, memory: 0.9, swapMemory: 0.9 };
  return [
    { text: "the large operations' answers equal Apollo's", isMet: agree },
    ...Object.entries(limits).map(([figure, limit]) =>
      atMost(limit, braid[figure] / apollo[figure], nameOf(figure), "Apollo's"),
    ),
    { text: `${braid.failures} of ${braid.requests} requests fail in a swap (none may)`, isMet: braid.failures === 0 },
    atMost(0.1, braid.pause / apollo.start, nameOf('pause'), "Apollo's start"),
  ];
}

function targetsOfGrowth(results) {
  const sizes = [...results.keys()];
  return sizes.slice(1).flatMap((size, at) => {
    const [small, large] = [results.get(sizes[at]).braid, results.get(size).braid];
    const limit = (size / sizes[at]) * LINEAR_SLACK;
    return ['start', 'first', 'fresh', 'swap', 'pause', 'swapMemory'].map((figure) =>
      atMost(limit, large[figure] / small[figure], `${nameOf(figure)} at ${size} subgraphs`, `that at ${sizes[at]}`),
    );
  });
}
