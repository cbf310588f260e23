import { fileURLToPath } from 'node:url';
import { VARIATIONS, WORKLOADS } from '../gateways/graph.js';
import { race, rowOf } from '../gateways/index.js';
import { startSubgraphs } from '../gateways/subgraphs.js';
import { CORES, pinSelf, startNode } from '../harness/processes.js';
import { printTable } from '../harness/report.js';

const APP = fileURLToPath(new URL('app.js', import.meta.url));
const ALL = { ...WORKLOADS, ...VARIATIONS };
const TARGET = 5;

/** Races one Apollo Server app on both gateway classes. Options: --rounds=3 --seconds=5 --warm-up=3000 --workloads=lookup,feed */
export async function run({ rounds = 3, seconds = 5, 'warm-up': warmUp = 3000, workloads }) {
  const subgraphs = await startSubgraphs();
  const contestants = ['ApolloGateway', 'BraidGateway'].map((name) => {
    const start = (port) => startNode([APP, name, subgraphs.file, String(port)], { core: CORES - 1 });
    return [name, { name, modes: { '': start } }];
  });
  if (!pinSelf(`0-${CORES - 2}`)) console.log('Processes cannot be pinned here, so a gateway may use several cores.\n');
  const targets = [];
  for (const name of workloads?.split(',') ?? Object.keys(ALL)) {
    const results = await race(contestants, subgraphs, ALL[name], { rounds, seconds, warmUp });
    printTable(Object.values(results).map((result) => rowOf(name, result, results.ApolloGateway)));
    const ratio = results.BraidGateway.perSecond / results.ApolloGateway.perSecond;
    targets.push({
      text: `${name}: ${ratio.toFixed(1)} times ApolloGateway (at least ${TARGET})`,
      isMet: ratio >= TARGET,
    });
  }
  subgraphs.stop();
  pinSelf(`0-${CORES - 1}`);
  return targets;
}
