// Runs random operations on random supergraphs through a gateway, and reports each answer that is not right.
import { validate } from 'graphql';
import { composeGraph } from './compose.js';
import { deploy } from './deployment.js';
import { generateGraph } from './generate/index.js';
import { generateOperation } from './operation.js';
import { shrinkOperation } from './shrink-operation.js';
import { shrinkSubgraphs } from './shrink-subgraphs.js';

/**
 * Takes the first `supergraphs` seeds from `seed` on that compose, and shares the `operations` evenly among them.
 * `braid` is `{ startGateway, loadConfig, logger }`. In a test: `expect((await judge(...)).failures).toEqual([])`.
 *
 * A failure is `{ kind, id, message }`. The first `reportsPerKind` of each kind are shrunk, and have a `report`.
 * With `only`, just the operation of that number is run. `onPass` is awaited after each right answer.
 */
export async function judge({ braid, seed = 1, supergraphs, operations, only, reportsPerKind = 2, ...listeners }) {
  const { onFailure, onPass, onSupergraph } = listeners;
  const summary = { supergraphs: 0, rejected: 0, operations: {}, fetches: 0, spliced: 0, features: {}, failures: [] };
  const count = (counts, name) => (counts[name] = (counts[name] ?? 0) + 1);

  async function fail(id, { kind, message }, makeReport) {
    const isReported = summary.failures.filter((each) => each.kind === kind).length < reportsPerKind;
    const failure = { kind, id, message, report: isReported ? await makeReport() : undefined };
    summary.failures.push(failure);
    onFailure?.(failure);
  }

  for (let graphSeed = seed; summary.supergraphs < supergraphs; graphSeed++) {
    const graph = composeGraph(generateGraph(graphSeed));
    if (!graph) {
      summary.rejected++;
      continue;
    }
    summary.supergraphs++;
    for (const feature of graph.features) count(summary.features, feature);

    let deployment;
    try {
      deployment = await deploy(graph, braid);
    } catch ({ message }) {
      await fail(`${graphSeed}:0`, { kind: 'supergraph not loaded', message }, () => describeSubgraphs(graph));
      continue;
    }
    try {
      const numbers = only === undefined ? Array(Math.ceil(operations / supergraphs)).keys() : [only];
      for (const number of numbers) {
        const id = `${graphSeed}:${number}`;
        const operation = generateOperation(graph, id);
        const outcome = await deployment.check(operation);
        count(summary.operations, operation.defer ?? operation.kind);
        summary.fetches += outcome.fetches.length;
        if (outcome.isSpliced) summary.spliced++;
        if (outcome.fault)
          await fail(id, outcome.fault, () => shrinkAndDescribe(braid, graph, deployment, operation, outcome));
        else await onPass?.({ id, graph, operation, deployment });
      }
    } finally {
      await deployment.stop();
    }
    onSupergraph?.(summary);
  }
  return summary;
}

async function shrinkAndDescribe(braid, graph, deployment, original, outcome) {
  const [invalid] = validate(graph.schema, original.document);
  if (invalid) throw new Error(`The generator wrote an invalid operation. ${invalid.message}\n${original.query}`);

  const failsOn = async (target, operation) => {
    const next = await target.check(operation);
    const isSame = next.fault?.kind === outcome.fault.kind;
    if (isSame) outcome = next;
    return isSame;
  };
  const operation = await shrinkOperation(graph.schema, original, (candidate) => failsOn(deployment, candidate));
  const smallGraph = await shrinkSubgraphs(graph, operation, async (candidate) => {
    const small = await deploy(candidate, braid).catch(() => undefined);
    return small && failsOn(small, operation).finally(small.stop);
  });

  const { fault, expected, parts, fetches } = outcome;
  return [
    describeSubgraphs(smallGraph),
    `# Operation${operation.defer ? `, with ${operation.defer}` : ''}`,
    describeRequest(operation),
    '# Fetches',
    ...fetches.map((fetch) => `${fetch.subgraph}: ${describeRequest(fetch)}\n   -> ${fetch.response}`),
    '# Expected',
    JSON.stringify(expected),
    '# Got',
    ...parts.map((part) => JSON.stringify(part)),
    '# Fault',
    fault.message,
  ].join('\n');
}

/** Leaves out the lines that are the same in every subgraph. */
function describeSubgraphs({ subgraphs }) {
  const described = subgraphs.map(({ name, sdl, isFederation1 }) => {
    const lines = sdl.split('\n').filter((line) => !/^(extend schema|directive|scalar|enum|input) /.test(line));
    return [`# Subgraph ${name}${isFederation1 ? ' (Federation 1)' : ''}`, ...lines].join('\n');
  });
  return described.join('\n');
}

export function describeRequest({ query, variables = {} }) {
  const text = query.replace(/\s+/g, ' ');
  return Object.keys(variables).length > 0 ? `${text} ${JSON.stringify(variables)}` : text;
}
