import type { RequestListener, ServerResponse } from 'node:http';
import type { LandingPage } from '@apollo/server';
import { createGraphiql } from '@braid/graphiql';
import { RequestError } from '../../request/errors.js';
import type { Service } from '../service.js';
import { serveGraphQL } from './endpoint.js';
import { acceptedBy, sendJson, sendRequestError } from './json-response.js';
import { mayEscape, passThrough } from './pass-through.js';

/** The routes of the public port. `isReady` turns false when the gateway begins to drain. */
export function publicRoutes(service: Service, isReady: () => boolean): RequestListener {
  const { enabled, examples } = service.config.graphiql;
  const graphiql = enabled ? createGraphiql({ examples }) : undefined;
  const landingPage = service.plugins?.landingPage;

  return (request, response) => {
    const { method, headers } = request;
    const [path, search] = splitTarget(request.url);

    if (path === '/graphql' || path === '/graphql/') {
      const wantsPage = method === 'GET' && acceptedBy(headers.accept).html;
      if (landingPage && wantsPage)
        sendLandingPage(response, landingPage).catch((err: unknown) => abort(service, response, err));
      else if (graphiql && wantsPage) graphiql.page(request, response);
      else if (method === 'POST' || method === 'GET')
        serveGraphQL(service, request, response, search).catch((err: unknown) => abort(service, response, err));
      else if (method === 'OPTIONS') service.origins.answerPreflight(request, response);
      else
        sendRequestError(
          response,
          RequestError.of('METHOD_NOT_ALLOWED', 'Use GET or POST.', undefined, { allow: 'GET, POST, OPTIONS' }),
        );
    } else if (path === '/health/live') {
      sendJson(response, 200, { status: 'live' });
    } else if (path === '/health/ready') {
      sendJson(response, isReady() ? 200 : 503, { status: isReady() ? 'ready' : 'draining' });
    } else if (path === '/' && graphiql && method === 'GET') {
      response.writeHead(302, { location: 'graphql' }).end();
    } else if (!graphiql?.asset(request, response)) {
      const route =
        (method === 'GET' || method === 'HEAD') && service.config.routes.find((each) => path.startsWith(each.path));
      const subgraph = route && !mayEscape(path) && service.subgraph(route.subgraph);
      if (subgraph) void passThrough(subgraph, request, response, service.logger);
      else sendNotFound(response);
    }
  };
}

async function sendLandingPage(response: ServerResponse, { html }: LandingPage): Promise<void> {
  const page = typeof html === 'string' ? html : await html();
  response.writeHead(200, { 'content-type': 'text/html; charset=utf-8', 'cache-control': 'no-store' }).end(page);
}

function abort({ logger }: Service, response: ServerResponse, err: unknown): void {
  logger.error({ err }, 'could not send a reply');
  response.destroy();
}

export function sendNotFound(response: ServerResponse): void {
  sendRequestError(
    response,
    RequestError.of('NOT_FOUND', 'There is nothing at this path. GraphQL is served at /graphql on the public port.'),
  );
}

export function splitTarget(target = ''): [path: string, search: string] {
  const mark = target.indexOf('?');
  return mark === -1 ? [target, ''] : [target.slice(0, mark), target.slice(mark + 1)];
}
