import type { Logger } from '@braid/runtime';
import type { Span, Tracer } from '@braid/tracing';
import { Rejection } from '../errors/rejection.js';
import type { Executor } from '../execute/executor.js';
import { hasErrors } from '../execute/outcome.js';
import type { FetchWatcher } from '../identify/caller.js';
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

  return async (graph, request, channel, caller) => {
    const began = performance.now();
    const { requestId, headers } = caller;
    const { traceparent, tracestate } = headers;
    const span = tracer?.start('graphql', 'server', { traceparent, tracestate }, { 'braid.request_id': requestId });
    caller.tracestate = span?.tracestate;
    caller.watchFetch ??= fetchWatcher(observers, span);
    try {
      const outcome = await execute(graph, request, channel, caller);
      const { kind, name } = caller.operation ?? { kind: 'query', name: undefined };
      const failed = outcome.kind !== 'events' && hasErrors(outcome);
      const ms = performance.now() - began;
      metrics?.operation(kind, name, failed, ms);
      logger.debug({ requestId, kind, operation: name, hasErrors: failed, ms: Math.round(ms) }, 'answered');
      span?.set({ 'graphql.operation.type': kind, 'graphql.operation.name': name });
      span?.end(failed ? 'errors' : undefined);
      return outcome;
    } catch (error) {
      const code = error instanceof Rejection ? error.code : 'INTERNAL_SERVER_ERROR';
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
      end({ errors, fault }) {
        const failure = fault ?? (errors.length > 0 ? 'errors' : undefined);
        metrics?.fetch(subgraph, failure ?? 'ok', performance.now() - began);
        span?.end(failure);
      },
    };
  };
}
