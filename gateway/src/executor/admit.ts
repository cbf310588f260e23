import { OperationTypeNode } from 'graphql';
import type { GatewayConfig } from '../config/schema.js';
import { coerceVariables, type Variables } from '../operation/variables.js';
import type { PreparedOperation, Variant } from '../planner/prepared-operation.js';
import type { GraphQLRequest, RequestContext, TransportCapabilities } from '../request/context.js';
import { RequestError } from '../request/errors.js';
import type { Opening } from './data-sources.js';
import type { Graph } from './live-graph.js';
import type { Outcome } from './outcome.js';

/** A request that has passed every check, and may be planned and run. */
export interface Admitted {
  readonly graph: Graph;
  readonly requestContext: RequestContext;
  readonly operation: PreparedOperation;
  readonly variables: Variables;
  readonly variant: Variant;
  readonly cost: number;
  /** Set for a subscription whose subgraph has a data source. */
  readonly opening?: Opening;
}

/** Executes a request on one version of the supergraph, or throws a `RequestError`. */
export type Executor = (
  graph: Graph,
  request: GraphQLRequest,
  transport: TransportCapabilities,
  requestContext: RequestContext,
) => Promise<Outcome>;

/** Parses and validates the document, or finds it in the plan cache, and checks that the transport can carry it. */
export function operationOf(
  graph: Graph,
  { query, operationName }: GraphQLRequest,
  transport: TransportCapabilities,
): PreparedOperation {
  if (query === undefined) throw RequestError.of('BAD_REQUEST', 'The request has no "query".');
  const operation = graph.operations.get(query, operationName);
  if (operation.kind === OperationTypeNode.MUTATION && !transport.canMutate) {
    const message = 'A mutation cannot be sent by GET or as a form. POST it as application/json.';
    throw RequestError.of('METHOD_NOT_ALLOWED', message, undefined, { allow: 'POST' });
  }
  if (operation.kind === OperationTypeNode.SUBSCRIPTION && !transport.canSubscribe) {
    const ways = 'graphql-ws, "Accept: text/event-stream" or "Accept: multipart/mixed;subscriptionSpec=1.0"';
    throw RequestError.of('NOT_ACCEPTABLE', `A subscription needs a stream of its own: use ${ways}.`);
  }
  return operation;
}

/** Takes a request through everything that can reject it. Nothing is planned or fetched. */
export function admit(
  graph: Graph,
  request: GraphQLRequest,
  transport: TransportCapabilities,
  requestContext: RequestContext,
  config: GatewayConfig,
): Admitted {
  const operation = operationOf(graph, request, transport);
  requestContext.trace.operation = operation;
  const variables = coerceVariables(graph.supergraph.api, operation.definition, request.variables, config);
  const variant = operation.variantFor({
    variables,
    identity: requestContext.client.identity,
    grantedPolicies: requestContext.client.grantedPolicies,
    canDefer: transport.canDefer,
    roll: Math.random() * 100,
  });

  // With no limit, an operation whose cost cannot be estimated must not be rejected for that.
  const cost = config.limits.cost === Infinity ? 0 : variant.estimateCost(variables.coerced);
  if (cost > config.limits.cost) {
    const prefix = `The estimated cost of the operation, ${cost}, is over`;
    throw RequestError.overLimit('COST_ESTIMATED_TOO_EXPENSIVE', prefix, config.limits, 'cost', { cost });
  }
  return { graph, requestContext, operation, variables, variant, cost };
}
