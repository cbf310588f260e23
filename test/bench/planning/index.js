import { renameSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { WORKLOADS } from '../gateways/graph.js';
import { startSubgraphs } from '../gateways/subgraphs.js';
import { drive, hasNoErrors, httpRequest } from '../harness/load.js';
import { installPeers } from '../harness/peers.js';
import { BRAID, freePort, scratchFolder, startNode } from '../harness/processes.js';
import { megabytes, printTable } from '../harness/report.js';

const SAMPLES = 10;
const FLAT = 1.1;

/** What new operations and new supergraphs cost. Options: --operations=100000 --swaps=200 */
export async function run({ operations = 100_000, swaps = 200 }) {
  const subgraphs = await startSubgraphs();
  const config = `${scratchFolder()}/config.json`;
  writeFileSync(config, JSON.stringify({ pollMs: 10 }));
  const braid = (supergraph, port) => [BRAID, 'gateway', '--supergraph', supergraph, '--port', `${port}`];
  const start = async (args) => {
    const port = await freePort();
    const gateway = startNode(args(subgraphs.file, port));
    await gateway.serving(`http://127.0.0.1:${port}/graphql`);
    return { ...gateway, port };
  };

  printTable([
    await firstSight('Apollo Gateway', await start(installPeers().stock)),
    await firstSight('Braid', await start(braid)),
  ]);

  const planner = await start(braid);
  let sent = 0;
  const afterOperations = await sample('distinct operations', planner, operations, (count) =>
    drive({ port: planner.port, count, connections: 8, next: () => unseen(WORKLOADS.lookup, sent++) }),
  );

  const adminPort = await freePort();
  const swapper = await start((...args) => [...braid(...args), '--config', config, '--admin-port', `${adminPort}`]);
  const afterSwaps = await sample('swaps', swapper, swaps, async (count) => {
    for (let left = count; left > 0; left--) await swap(subgraphs, swapper.port, adminPort, sent++);
  });
  subgraphs.stop();
  return [afterOperations, afterSwaps];
}

/** The workload with an alias and a literal that no other request has. */
function unseen({ query, variables }, serial) {
  const own = query.replace('{', `{ only${serial}: user(id: "${serial}") { name }`);
  return { bytes: httpRequest({ query: own, variables: variables(serial % 256) }), check: hasNoErrors };
}

async function firstSight(name, { port, stop }) {
  const row = { 'median ms, never seen / seen': name };
  for (const [workload, definition] of Object.entries(WORKLOADS)) {
    const pass = (from) => drive({ port, connections: 1, count: 200, next: (turn) => unseen(definition, from + turn) });
    await pass(0);
    const [cold, warm] = [await pass(200), await pass(200)];
    row[workload] = `${cold.p50.toFixed(1)} / ${warm.p50.toFixed(1)}`;
  }
  await stop();
  return row;
}

async function swap({ supergraph, file }, port, adminPort, serial) {
  const version = async () => (await (await fetch(`http://127.0.0.1:${adminPort}/status`)).json()).supergraph;
  const before = await version();
  writeFileSync(`${file}.next`, `${supergraph}\nscalar Version${serial}`);
  renameSync(`${file}.next`, file);
  for (let tries = 0; (await version()) === before; tries++) {
    if (tries === 1000) throw new Error('The gateway did not swap.');
    await sleep(10);
  }
  await drive({ port, connections: 1, count: 3, next: (turn) => unseen(Object.values(WORKLOADS)[turn], 0) });
}

/** Memory is flat if the heap at the end is within a tenth of what it was a third of the way in. */
async function sample(what, gateway, total, work) {
  const samples = [];
  for (let at = 1; at <= SAMPLES; at++) {
    await work(total / SAMPLES);
    samples.push({ done: (at * total) / SAMPLES, ...(await gateway.settledMemory()) });
  }
  await gateway.stop();
  printTable(
    samples.map(({ done, heapUsed, rss }) => ({
      [what]: done,
      'heap MB': megabytes(heapUsed),
      'resident MB': megabytes(rss),
    })),
  );
  const growth = samples.at(-1).heapUsed / samples[2].heapUsed;
  return {
    text: `heap after ${total} ${what}: ${growth.toFixed(2)} times that after ${samples[2].done} (at most ${FLAT})`,
    isMet: growth <= FLAT,
  };
}
