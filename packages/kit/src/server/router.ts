import type { IncomingMessage } from 'node:http';
import { DatabaseReadOnlyError } from '@braid/database';
import { createRouter, type Logger, type RouteHandler, type Router } from '@braid/runtime';
import { requestError, serviceUnavailable } from '../errors.js';
import type { RequestRecord, Route, Transport } from './endpoint.js';
import { sendError, sendJson } from './json.js';
import { maskError } from './mask-error.js';

interface RouteOptions {
  readonly json: Transport;
  readonly sse: Transport;
  readonly routes: Readonly<Record<string, Route>>;
  readonly logger: Logger;
  checkReady(): Promise<unknown>;
}

/** Routes `/graphql`, the health checks and the service's own paths. */
export function serviceRouter({ json, sse, routes, checkReady, logger }: RouteOptions): Router<RequestRecord> {
  const ownRoutes = Object.entries(routes).map(([path, route]) => [path.replace(/(?<=.)\/$/, '/*'), getOnly(route)]);

  const router = createRouter<RequestRecord>({
    routes: {
      ...Object.fromEntries(ownRoutes),
      '/graphql': (request, response, _, record) => (wantsEventStream(request) ? sse : json)(request, response, record),
      '/health/live': getOnly((_, response) => sendJson(response, 200, { status: 'live' })),
      '/health/ready': getOnly(async (_, response) => {
        await checkReady().catch((cause: unknown) => {
          const message = cause instanceof DatabaseReadOnlyError ? cause.message : 'The database does not answer.';
          throw serviceUnavailable(message, cause);
        });
        sendJson(response, 200, { status: 'ready' });
      }),
    },
    fallback() {
      throw requestError('NOT_FOUND', 'Nothing is here. GraphQL is at /graphql.');
    },
    onError: (error, _, response, { requestId }) => sendError(response, maskError(error, requestId, logger)),
  });

  return (request, response, record) => router(request, response.setHeader('cache-control', 'no-store'), record);
}

function getOnly(route: Route): RouteHandler<RequestRecord> {
  return async (request, response, _, record) => {
    record.kind = 'route';
    if (request.method === 'GET' || request.method === 'HEAD') return route(request, response);
    response.setHeader('allow', 'GET, HEAD');
    throw requestError('METHOD_NOT_ALLOWED', 'This path takes only GET.');
  };
}

// Some clients list text/event-stream beside JSON on every request, and are best served JSON.
function wantsEventStream({ headers: { accept = '' } }: IncomingMessage): boolean {
  return accept.includes('text/event-stream') && !accept.includes('json');
}
