// Counts the fetches of Braid's plans beside those of Apollo's planner.
import { once } from 'node:events';
import { isDeepStrictEqual } from 'node:util';
import { Worker } from 'node:worker_threads';
import { getVariableValues, parse, print, visit } from 'graphql';
import { OVERRIDE_LABELS } from './generate/index.js';
import { describeRequest } from './judge.js';
import { shrinkOperation, withoutUnused } from './shrink-operation.js';
import { isIncluded } from './verdict.js';

const APOLLO_TIMEOUT_MS = 5000;
const EXAMPLES = 8;
const MEASURES = { fetches: 'fetches', requests: 'HTTP requests', depth: 'sequential fetches' };
/** Apollo sends adjacent fields in one fetch, so a field's joins see later fields' writes. Braid pays to avoid that. */
const SERIAL_MUTATION = 'mutation of several fields';
const TYPENAME = parse('{ __typename }').definitions[0].selectionSet.selections;

export class Comparison {
  #worker;
  #rows = [];
  #leftOut = 0;
  /** For each measure, the shortest operations on which Braid is worse. */
  #worst = { fetches: [], depth: [] };

  async add({ id, graph, operation, deployment }) {
    if (operation.defer) return;
    const counts = await this.#count(graph, deployment, operation);
    if (!counts) return void this.#leftOut++;
    const kind = counts.braid.mutationFields > 1 ? SERIAL_MUTATION : operation.kind;
    this.#rows.push({ kind, ...counts });
    if (kind === SERIAL_MUTATION) return;

    for (const [measure, examples] of Object.entries(this.#worst)) {
      const isWorse = (each) => each && each.braid[measure] > each.apollo[measure];
      const size = operation.query.length;
      if (!isWorse(counts) || size >= examples[EXAMPLES - 1]?.size) continue;
      let smallest = counts;
      const shrunk = await shrinkOperation(graph.schema, operation, async (candidate) => {
        const next = await this.#count(graph, deployment, candidate);
        return isWorse(next) && (smallest = next);
      });
      examples.push({ id, size, request: describeRequest(shrunk), ...smallest });
      examples.sort((a, b) => a.size - b.size).splice(EXAMPLES);
    }
  }

  async stop() {
    await this.#worker?.terminate();
    this.#worker = undefined;
  }

  report() {
    const lines = [`Left out, as Apollo has no plan or percent(50) changes it: ${this.#leftOut}`];
    for (const kind of ['query', 'mutation', SERIAL_MUTATION, 'all']) {
      const rows = this.#rows.filter((row) => kind === 'all' || row.kind === kind);
      for (const [measure, name] of Object.entries(MEASURES)) {
        const mean = (side) => (rows.reduce((sum, row) => sum + row[side][measure], 0) / rows.length).toFixed(3);
        const signs = rows.map(({ braid, apollo }) => Math.sign(braid[measure] - apollo[measure]));
        const [fewer, more] = [-1, 1].map((sign) => signs.filter((each) => each === sign).length);
        lines.push(
          `Mean ${name}, ${kind} (${rows.length}): Braid ${mean('braid')}, Apollo ${mean('apollo')}. ` +
            `Braid has fewer in ${fewer}, more in ${more}.`,
        );
      }
    }
    for (const [measure, examples] of Object.entries(this.#worst)) {
      if (examples.length > 0) lines.push(`The smallest operations with more ${MEASURES[measure]} than Apollo's plan:`);
      for (const { id, braid, apollo, request } of examples) {
        lines.push(`  --case ${id}  ${braid[measure]} against ${apollo[measure]}  ${request}`);
      }
    }
    return lines.join('\n');
  }

  async #count(graph, deployment, operation) {
    const query = print(withoutConditions(graph.schema, operation));
    const plans = [];
    for (const coin of graph.supergraph.includes('percent(50)') ? [true, false] : [true]) {
      const labels = new Map([...OVERRIDE_LABELS].map(([label, isOn]) => [label, isOn ?? coin]));
      plans.push(await this.#planWithApollo({ supergraph: graph.supergraph, query, labels }));
    }
    if (!plans[0] || !isDeepStrictEqual(plans[0], plans.at(-1))) return undefined;
    const explanation = await deployment.explain(operation).catch(() => undefined);
    return (
      explanation && { braid: measureSteps(explanation.steps), apollo: { ...plans[0], requests: plans[0].fetches } }
    );
  }

  async #planWithApollo(request) {
    const resourceLimits = { maxOldGenerationSizeMb: 1024 };
    this.#worker ??= new Worker(new URL('apollo-planner.js', import.meta.url), { resourceLimits });
    this.#worker.postMessage(request);
    try {
      return (await once(this.#worker, 'message', { signal: AbortSignal.timeout(APOLLO_TIMEOUT_MS) }))[0];
    } catch {
      await this.stop();
      return undefined;
    }
  }
}

function measureSteps(steps) {
  const depths = new Map();
  const depthOf = (id) => {
    if (!depths.has(id)) depths.set(id, 1 + Math.max(0, ...steps.find((step) => step.id === id).needs.map(depthOf)));
    return depths.get(id);
  };
  const mutationFields = steps.filter(({ kind }) => kind === 'mutation').length;
  // Entity fetches to one subgraph that wait for the same steps go in one request.
  const requests = new Set(
    steps.map(({ id, kind, subgraph, needs }) => (kind === 'entities' ? `${subgraph} ${needs}` : id)),
  ).size;
  return { mutationFields, requests, fetches: steps.length, depth: Math.max(0, ...steps.map(({ id }) => depthOf(id))) };
}

/** Braid settles `@skip` and `@include` before it plans, so Apollo's planner is given the operation settled too. */
function withoutConditions(schema, { document, variables }) {
  const { coerced } = getVariableValues(schema, document.definitions[0].variableDefinitions, variables);
  const settled = visit(document, {
    SelectionSet(node) {
      const selections = node.selections.filter((selection) => isIncluded(selection, coerced));
      return { ...node, selections: selections.length > 0 ? selections : TYPENAME };
    },
    Directive: ({ name }) => (['skip', 'include'].includes(name.value) ? null : undefined),
  });
  return withoutUnused(settled);
}
