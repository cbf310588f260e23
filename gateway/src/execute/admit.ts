import { OperationTypeNode } from 'graphql';
import type { GatewayConfig } from '../config/schema.js';
import { Rejection } from '../errors/rejection.js';
import type { Caller } from '../identify/caller.js';
import type { PreparedOperation, Variant } from '../planner/prepared-operation.js';
import { coerceVariables, type Variables } from '../operation/variables.js';
import type { Graph } from './graph.js';
import type { Channel, GraphQLRequest } from './request.js';

/** A request that has passed every check, and may be planned and run. */
export interface Admitted {
  readonly graph: Graph;
  readonly caller: Caller;
  readonly operation: PreparedOperation;
  readonly variables: Variables;
  readonly variant: Variant;
  readonly cost: number;
}

export function operationOf(
  graph: Graph,
  { query, operationName }: GraphQLRequest,
  channel: Channel,
): PreparedOperation {
  if (query === undefined) throw Rejection.of('BAD_REQUEST', 'The request has no "query".');
  const operation = graph.operations.get(query, operationName);
  if (operation.kind === OperationTypeNode.MUTATION && !channel.canMutate) {
    const message = 'A mutation cannot be sent by GET or as a form. POST it as application/json.';
    throw Rejection.of('METHOD_NOT_ALLOWED', message, undefined, { allow: 'POST' });
  }
  if (operation.kind === OperationTypeNode.SUBSCRIPTION && !channel.canSubscribe) {
    const ways = 'graphql-ws, "Accept: text/event-stream" or "Accept: multipart/mixed;subscriptionSpec=1.0"';
    throw Rejection.of('NOT_ACCEPTABLE', `A subscription needs a stream of its own: use ${ways}.`);
  }
  return operation;
}

/** Takes a request through everything that can refuse it. Nothing is planned or fetched. */
export function admit(
  graph: Graph,
  request: GraphQLRequest,
  channel: Channel,
  caller: Caller,
  config: GatewayConfig,
): Admitted {
  const operation = operationOf(graph, request, channel);
  const variables = coerceVariables(graph.supergraph.api, operation.definition, request.variables, config);
  const variant = operation.variantFor({
    variables,
    identity: caller.identity,
    canDefer: channel.canDefer,
    roll: Math.random() * 100,
  });

  const cost = variant.estimateCost(variables.coerced);
  if (cost > config.limits.cost) {
    const fault = `The estimated cost of the operation, ${cost}, is over`;
    throw Rejection.overLimit('COST_ESTIMATED_TOO_EXPENSIVE', fault, config.limits, 'cost', { cost });
  }
  return { graph, caller, operation, variables, variant, cost };
}
