import type { Logger } from '@braid/runtime';
import { OperationTypeNode } from 'graphql';
import type { GatewayConfig } from '../config/schema.js';
import { executeMutation, executeQuery } from '../executor/execute.js';
import type { Caller } from '../identify/caller.js';
import type { Buckets } from '../limit/buckets.js';
import type { Load } from '../limit/load.js';
import { charge } from '../limit/rate-limit.js';
import { admit, type Admitted } from './admit.js';
import { Execution } from './execution.js';
import type { Graph } from './graph.js';
import type { EventSink, Outcome } from './outcome.js';
import type { Channel, GraphQLRequest } from './request.js';

/** Answers a request on a version of the supergraph, or throws the `Rejection` that refuses it. */
export type Executor = (graph: Graph, request: GraphQLRequest, channel: Channel, caller: Caller) => Promise<Outcome>;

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
  return async (graph, request, channel, caller) => {
    const admitted = admit(graph, request, channel, caller, config);
    const { operation, variant } = admitted;
    caller.operation = operation;
    if (variant.isGuarded) caller.cachePolicy &&= { ...caller.cachePolicy, scope: 'private' };
    if (buckets)
      await charge(buckets, config.rateLimit, caller, admitted.cost + (variant.plans ? 0 : variant.planningCost));
    didAdmit(admitted);
    const plans = variant.plans ?? (await variant.plan());

    switch (operation.kind) {
      case OperationTypeNode.QUERY:
        return await executeQuery(new Execution(admitted, logger), plans[0], variant.projection, channel.wantsText);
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
