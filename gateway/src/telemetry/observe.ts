import type { Logger } from '@braid/runtime';
import type { Span, Tracer } from '@braid/tracing';
import type { Executor } from '../executor/executor.js';
import { hasErrors } from '../executor/outcome.js';
import type { FetchWatcher } from '../request/context.js';
import { RequestError } from '../request/errors.js';
import type { Metrics } from './metrics.js';

export interface Observers {
  readonly metrics: Metrics | undefined;
  readonly tracer: Tracer | undefined;
  readonly logger: Logger;
}

/** Counts, traces and logs each operation and its fetches. With none of that on, it adds nothing to a request's way. */
export function watched(execute: Executor, observers: Observers): Executor {
  const { metrics, tracer, logger } = observers;
  if (!metrics && !tracer && !logger.isLevelEnabled('debug')) return execute;

  return async (graph, request, transport, requestContext) => {
    const began = performance.now();
    const { requestId, headers } = requestContext;
    const { traceparent, tracestate } = headers;
    const span = tracer?.start('graphql', 'server', { traceparent, tracestate }, { 'braid.request_id': requestId });
    requestContext.tracestate = span?.tracestate;
    requestContext.watchFetch ??= fetchWatcher(observers, span);
    try {
      const outcome = await execute(graph, request, transport, requestContext);
      const { kind, name } = requestContext.operation ?? { kind: 'query', name: undefined };
      const failed = outcome.kind !== 'events' && hasErrors(outcome);
      const ms = performance.now() - began;
      metrics?.operation(kind, name, failed, ms);
      logger.debug({ requestId, kind, operation: name, hasErrors: failed, ms: Math.round(ms) }, 'answered');
      span?.set({ 'graphql.operation.type': kind, 'graphql.operation.name': name });
      span?.end(failed ? 'errors' : undefined);
      return outcome;
    } catch (error) {
      const code = error instanceof RequestError ? error.code : 'INTERNAL_SERVER_ERROR';
      metrics?.rejection(code);
      logger.debug({ requestId, code }, 'refused');
      span?.end(code);
      throw error;
    }
  };
}

function fetchWatcher({ metrics, tracer }: Observers, parent: Span | undefined): FetchWatcher {
  return (subgraph) => {
    const began = performance.now();
    const span = tracer?.start(`fetch ${subgraph}`, 'client', parent, { 'braid.subgraph': subgraph });
    return {
      traceparent: span?.traceparent,
      end({ errors, errorCode }) {
        const failure = errorCode ?? (errors.length > 0 ? 'errors' : undefined);
        metrics?.fetch(subgraph, failure ?? 'ok', performance.now() - began);
        span?.end(failure);
      },
    };
  };
}
