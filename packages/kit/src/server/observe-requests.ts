import type { IncomingMessage, RequestListener, ServerResponse } from 'node:http';
import type { Logger } from '@braid/runtime';
import type { Span } from '@braid/tracing';
import type { ServiceMetrics } from '../telemetry/metrics.js';
import type { Tracing } from '../telemetry/tracing.js';
import { credentialsOf, type RequestRecord } from './endpoint.js';

interface Observers {
  readonly logger: Logger;
  readonly metrics: ServiceMetrics;
  readonly tracing: Tracing | undefined;
}

type Serve = (request: IncomingMessage, response: ServerResponse, record: RequestRecord) => void;

/** Logs, counts and traces each request. Its URL and body are in none of these, as they can hold a password. */
export function observeRequests({ logger, metrics, tracing }: Observers, serve: Serve): RequestListener {
  function watch(request: IncomingMessage, response: ServerResponse, span?: Span): void {
    const started = performance.now();
    const record: RequestRecord = { ...credentialsOf(request), kind: 'refused', failed: false };
    response.once('close', () => {
      const { requestId, kind, operationName } = record;
      const status = response.statusCode;
      const ms = performance.now() - started;
      const failed = record.failed || status >= 400;
      metrics.countRequest(kind, failed, ms);
      if (kind !== 'route')
        logger.debug({ requestId, kind, operationName, status, failed, ms: Math.round(ms) }, 'served');
      span?.set({
        'braid.request_id': requestId,
        'graphql.operation.type': kind,
        'graphql.operation.name': operationName,
        'http.response.status_code': status,
      });
      span?.end(failed ? 'the response has errors' : undefined);
    });
    response.setHeader('x-request-id', record.requestId);
    serve(request, response, record);
  }

  return (request, response) => {
    // Probes and scrapes would drown the traces that matter.
    if (!tracing || !request.url?.startsWith('/graphql')) return watch(request, response);
    const { traceparent, tracestate } = request.headers;
    tracing.inRequest({ traceparent, tracestate }, (span) => watch(request, response, span));
  };
}
