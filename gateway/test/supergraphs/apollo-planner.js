// A worker thread that plans with Apollo's planner, which on some operations runs out of time or memory.
import { parentPort } from 'node:worker_threads';
import { operationFromDocument, Supergraph } from '@apollo/federation-internals';
import { QueryPlanner } from '@apollo/query-planner';
import { parse } from 'graphql';

let loaded;

parentPort.on('message', ({ supergraph, query, labels }) => {
  try {
    if (loaded?.sdl !== supergraph) {
      const built = Supergraph.build(supergraph, { supportedFeatures: null });
      loaded = { sdl: supergraph, schema: built.apiSchema(), planner: new QueryPlanner(built) };
    }
    const operation = operationFromDocument(loaded.schema, parse(query));
    parentPort.postMessage(measure(loaded.planner.buildQueryPlan(operation, { overrideConditions: labels }).node));
  } catch {
    parentPort.postMessage(undefined);
  }
});

/** Apollo's plans give their dependencies as nested Sequence and Parallel nodes. */
function measure(node) {
  if (!node) return { fetches: 0, depth: 0 };
  if (node.kind === 'Fetch') return { fetches: 1, depth: 1 };
  if (node.kind === 'Flatten') return measure(node.node);
  const children = node.nodes.map(measure);
  const sum = (name) => children.reduce((total, child) => total + child[name], 0);
  const deepest = Math.max(...children.map(({ depth }) => depth));
  return { fetches: sum('fetches'), depth: node.kind === 'Sequence' ? sum('depth') : deepest };
}
