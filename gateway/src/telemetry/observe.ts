import type { Logger } from '@braid/runtime';
import type { Span, Tracer } from '@braid/tracing';
import { hasErrors, type Outcome } from '../executor/outcome.js';
import type { FetchWatcher, RequestContext } from '../request/context.js';
import { RequestError } from '../request/errors.js';
import type { Metrics } from './metrics.js';

export interface Observers {
  readonly metrics: Metrics | undefined;
  readonly tracer: Tracer | undefined;
  readonly logger: Logger;
}

/** Records how one operation ended. */
export interface Observation {
  succeeded(outcome: Outcome): void;
  failed(error: unknown): void;
}

/** Returns the function that starts to count, trace and log an operation, or undefined if all three are off. */
export function createObserver(observers: Observers): ((requestContext: RequestContext) => Observation) | undefined {
  const { metrics, tracer, logger } = observers;
  if (!metrics && !tracer && !logger.isLevelEnabled('debug')) return undefined;

  return ({ requestId, client, trace }) => {
    const began = performance.now();
    const { traceparent, tracestate } = client.headers;
    const span = tracer?.start('graphql', 'server', { traceparent, tracestate }, { 'braid.request_id': requestId });
    trace.tracestate = span?.tracestate;
    trace.watchFetch ??= fetchWatcher(observers, span);
    return {
      succeeded(outcome) {
        const { kind, name } = trace.operation ?? { kind: 'query', name: undefined };
        const failed = outcome.kind !== 'events' && hasErrors(outcome);
        const ms = performance.now() - began;
        metrics?.operation(kind, name, failed, ms);
        logger.debug({ requestId, kind, operation: name, hasErrors: failed, ms: Math.round(ms) }, 'answered');
        span?.set({ 'graphql.operation.type': kind, 'graphql.operation.name': name });
        span?.end(failed ? 'errors' : undefined);
      },
      failed(error) {
        const code = error instanceof RequestError ? error.code : 'INTERNAL_SERVER_ERROR';
        metrics?.rejection(code);
        logger.debug({ requestId, code }, 'rejected');
        span?.end(code);
      },
    };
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
