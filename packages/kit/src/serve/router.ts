import type { IncomingMessage, ServerResponse } from 'node:http';
import { DatabaseReadOnlyError } from '@braid/database';
import type { Logger } from '@braid/runtime';
import { requestError, serviceUnavailable } from '../errors.js';
import type { Visit } from '../observe/visit.js';
import type { Route } from '../service.js';
import { maskError } from './mask-error.js';
import { sendError, sendJson } from './reply.js';

export type Transport = (request: IncomingMessage, response: ServerResponse, visit: Visit) => Promise<void>;

interface RouterOptions {
  readonly json: Transport;
  readonly sse: Transport;
  readonly routes: Readonly<Record<string, Route>>;
  readonly logger: Logger;
  checkReady(): Promise<unknown>;
}

export function createRouter({ json, sse, routes, checkReady, logger }: RouterOptions): Transport {
  const pages = new Map<string, Route>(Object.entries(routes));
  pages.set('/health/live', (_, response) => sendJson(response, 200, { status: 'live' }));
  pages.set('/health/ready', async (_, response) => {
    await checkReady().catch((cause: unknown) => {
      throw serviceUnavailable(
        cause instanceof DatabaseReadOnlyError ? cause.message : 'The database does not answer.',
        cause,
      );
    });
    sendJson(response, 200, { status: 'ready' });
  });

  const route: Transport = async (request, response, visit) => {
    const path = pathOf(request);
    if (path === '/graphql') return (wantsEventStream(request) ? sse : json)(request, response, visit);

    const page = pages.get(path) ?? pages.get(path.slice(0, path.indexOf('/', 1) + 1));
    if (!page) throw requestError('NOT_FOUND', 'Nothing is here. GraphQL is at /graphql.');
    visit.kind = 'route';
    if (request.method === 'GET' || request.method === 'HEAD') return page(request, response);
    response.setHeader('allow', 'GET, HEAD');
    throw requestError('METHOD_NOT_ALLOWED', 'This path takes only GET.');
  };

  return (request, response, visit) => {
    response.setHeader('cache-control', 'no-store');
    return route(request, response, visit).catch((error: unknown) =>
      sendError(response, maskError(error, visit.requestId, logger)),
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
