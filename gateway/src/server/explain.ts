import { randomUUID } from 'node:crypto';
import type { ExplainRequest, Explanation, TimedFetch } from '@braid/registry-client';
import { ConfigError } from '@braid/runtime';
import { OperationTypeNode } from 'graphql';
import { configSchema, type GatewayConfig } from '../config/schema.js';
import { admit, operationOf, type Executor } from '../executor/admit.js';
import type { Graph } from '../executor/live-graph.js';
import type { JsonRecord } from '../json.js';
import { explainPlans } from '../planner/explain-plans.js';
import { PlanCache } from '../planner/plan-cache.js';
import type { Plan } from '../planner/plan.js';
import type { Variant } from '../planner/prepared-operation.js';
import { readRequest, RequestContext, type TransportCapabilities } from '../request/context.js';
import { RequestError } from '../request/errors.js';
import { fullAccess } from '../supergraph/full-access.js';
import { loadSupergraph } from '../supergraph/supergraph.js';

const PLAN_ONLY: TransportCapabilities = { method: 'POST', canMutate: true, canDefer: true, canSubscribe: true };
const ONE_RESULT: TransportCapabilities = { ...PLAN_ONLY, canDefer: false };

/** The plan of an operation on any supergraph. Nothing is contacted. */
export async function explainOperation(sdl: string, request: ExplainRequest): Promise<Explanation> {
  const config = configSchema.parse({});
  const supergraph = await loadSupergraph(sdl, 'The supergraph');
  const operations = new PlanCache(supergraph, config);
  return await withConfigErrors(
    planOf({ supergraph, operations, subgraphs: new Map(), cache: undefined }, request, config),
  );
}

/** The plan of an operation on a running gateway, and if asked for, a run of it with every fetch timed. */
export function explain(
  graph: Graph,
  request: ExplainRequest,
  execute: Executor,
  config: GatewayConfig,
): Promise<Explanation> {
  return withConfigErrors(request.run ? runOf(graph, request, execute, config) : planOf(graph, request, config));
}

/** Plans for a client who may read everything. Variables may be left out; a missing condition is false. */
async function planOf(graph: Graph, request: ExplainRequest, config: GatewayConfig): Promise<Explanation> {
  const operation = operationOf(graph, readRequest(request), PLAN_ONLY);
  const given = request.variables ?? {};
  const coerced = { ...operation.defaultValues(), ...given };
  const access = fullAccess(graph.supergraph);
  const variant = operation.variantFor({ ...access, variables: { given, coerced }, canDefer: true, roll: 50 });
  const plans = await variant.plan();
  return {
    operation: { kind: operation.kind, name: operation.name },
    cost: costOf(variant, coerced, config),
    steps: explainPlans(plans, number(plans)),
  };
}

/** A page size that must be given, and whose variable was left out, is taken to be `limits.listSize`. */
function costOf({ estimateCost }: Variant, variables: JsonRecord, { limits }: GatewayConfig): number {
  try {
    return estimateCost(variables);
  } catch (error) {
    if (!(error instanceof RequestError)) throw error;
    return estimateCost(variables, limits.listSize);
  }
}

async function runOf(
  graph: Graph,
  request: ExplainRequest,
  execute: Executor,
  config: GatewayConfig,
): Promise<Explanation> {
  if (operationOf(graph, readRequest(request), ONE_RESULT).kind === OperationTypeNode.SUBSCRIPTION)
    return await planOf(graph, request, config);

  const headers = Object.entries(request.headers ?? {}).map(([name, value]) => [name.toLowerCase(), String(value)]);
  const requestContext = new RequestContext(randomUUID(), Object.fromEntries(headers));
  const fetches: (Omit<TimedFetch, 'steps'> & { steps: readonly object[] })[] = [];
  const began = performance.now();
  requestContext.cache.bypass = true;
  requestContext.trace.watchFetch = (subgraph, steps) => {
    const startMs = performance.now() - began;
    const elapsed = (): number => performance.now() - began - startMs;
    return {
      end: ({ errors }) => fetches.push({ steps, subgraph, startMs, durationMs: elapsed(), errors: errors.length }),
    };
  };

  const outcome = await execute(graph, readRequest(request), ONE_RESULT, requestContext);
  const durationMs = performance.now() - began;
  const { operation, variant, cost } = admit(graph, readRequest(request), ONE_RESULT, requestContext, config);
  const plans = await variant.plan();
  const ids = number(plans);
  const timed = fetches
    .sort((a, b) => a.startMs - b.startMs)
    .map((each) => ({ ...each, steps: each.steps.flatMap((step) => ids.get(step) ?? []) }));
  return {
    operation: { kind: operation.kind, name: operation.name },
    cost,
    steps: explainPlans(plans, ids),
    run: { result: 'result' in outcome ? outcome.result : {}, fetches: timed, durationMs },
  };
}

function number(plans: readonly Plan[]): Map<object, number> {
  return new Map(plans.flatMap(({ steps }) => steps).map((step, at) => [step, at + 1]));
}

function withConfigErrors(explanation: Promise<Explanation>): Promise<Explanation> {
  return explanation.catch((error: unknown) => {
    if (!(error instanceof RequestError)) throw error;
    const lines = error.errors.map(({ message, locations }) =>
      locations?.[0] ? `Line ${locations[0].line}: ${message}` : message,
    );
    throw new ConfigError(lines.join('\n'));
  });
}
