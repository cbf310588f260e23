import type { IncomingMessage, RequestListener, ServerResponse } from 'node:http';
import type { Logger } from '@braid/runtime';
import { GraphQLError } from 'graphql';
import { serviceUnavailable } from '../errors.js';
import type { Credentials } from '../identity/caller.js';
import type { Route } from '../service.js';
import { credentialsOf } from './endpoint.js';
import { maskError } from './mask-error.js';
import { sendError, sendJson } from './reply.js';

export type Transport = (request: IncomingMessage, response: ServerResponse, credentials: Credentials) => Promise<void>;

interface RouterOptions {
  readonly json: Transport;
  readonly sse: Transport;
  readonly routes: Readonly<Record<string, Route>> | undefined;
  readonly logger: Logger;
  checkReady(): Promise<unknown>;
}

export function createRouter({ json, sse, routes, checkReady, logger }: RouterOptions): RequestListener {
  const pages = new Map<string, Route>(Object.entries(routes ?? {}));
  pages.set('/health/live', (_, response) => sendJson(response, 200, { status: 'live' }));
  pages.set('/health/ready', async (_, response) => {
    await checkReady().catch((cause: unknown) => {
      throw serviceUnavailable('The database does not answer.', cause);
    });
    sendJson(response, 200, { status: 'ready' });
  });

  const route: Transport = async (request, response, credentials) => {
    const path = pathOf(request);
    if (path === '/graphql') return (wantsEventStream(request) ? sse : json)(request, response, credentials);

    const page = pages.get(path);
    if (!page)
      throw new GraphQLError('Nothing is here. GraphQL is at /graphql.', { extensions: { code: 'NOT_FOUND' } });
    if (request.method === 'GET' || request.method === 'HEAD') return page(request, response);
    response.setHeader('allow', 'GET, HEAD');
    throw new GraphQLError(`${path} takes only GET.`, { extensions: { code: 'METHOD_NOT_ALLOWED' } });
  };

  return (request, response) => {
    const credentials = credentialsOf(request);
    response.setHeader('x-request-id', credentials.requestId);
    route(request, response, credentials).catch((error: unknown) =>
      sendError(response, maskError(error, credentials.requestId, logger)),
    );
  };
}

function pathOf({ url = '' }: IncomingMessage): string {
  return url.split('?', 1)[0] ?? '';
}

// Some clients list text/event-stream beside JSON on every request, and are best served JSON.
function wantsEventStream({ headers: { accept = '' } }: IncomingMessage): boolean {
  return accept.includes('text/event-stream') && !accept.includes('json');
}
