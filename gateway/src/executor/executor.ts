import type { Logger } from '@braid/runtime';
import { OperationTypeNode } from 'graphql';
import type { GatewayConfig } from '../config/schema.js';
import type { GraphQLRequest, RequestContext, TransportCapabilities } from '../request/context.js';
import type { Load } from '../request/overload.js';
import { charge, type Buckets } from '../server/rate-limit.js';
import { admit, type Admitted } from './admit.js';
import { executeMutation, executeQuery, Execution } from './execute.js';
import type { Graph } from './live-graph.js';
import type { EventSink, Outcome } from './outcome.js';

/** Answers a request on a version of the supergraph, or throws the `RequestError` that refuses it. */
export type Executor = (
  graph: Graph,
  request: GraphQLRequest,
  transport: TransportCapabilities,
  requestContext: RequestContext,
) => Promise<Outcome>;

export interface ExecutorParts {
  readonly config: GatewayConfig;
  readonly logger: Logger;
  readonly buckets: Buckets | undefined;
  readonly load: Load;
  /** Told of each request that is about to be planned and run. */
  didAdmit(admitted: Admitted): void;
  subscribe(request: GraphQLRequest, admitted: Admitted, sink: EventSink): void;
}

export function createExecutor({ config, logger, buckets, load, didAdmit, subscribe }: ExecutorParts): Executor {
  return async (graph, request, transport, requestContext) => {
    const admitted = admit(graph, request, transport, requestContext, config);
    const { operation, variant } = admitted;
    requestContext.operation = operation;
    if (variant.isGuarded) requestContext.cachePolicy &&= { ...requestContext.cachePolicy, scope: 'private' };
    if (buckets)
      await charge(
        buckets,
        config.rateLimit,
        requestContext,
        admitted.cost + (variant.plans ? 0 : variant.planningCost),
      );
    didAdmit(admitted);
    const plans = variant.plans ?? (await variant.plan());

    switch (operation.kind) {
      case OperationTypeNode.QUERY:
        return await executeQuery(new Execution(admitted, logger), plans[0], variant.projection, transport.wantsText);
      case OperationTypeNode.MUTATION:
        return await executeMutation(new Execution(admitted, logger), plans, variant.projection);
      case OperationTypeNode.SUBSCRIPTION:
        // With no plan, the one root field was skipped or denied, and no event can follow.
        if (plans.length === 0)
          return await executeQuery(new Execution(admitted, logger), undefined, variant.projection);
        load.check('subscriptions');
        return { kind: 'events', start: (sink) => subscribe(request, admitted, sink) };
    }
  };
}
