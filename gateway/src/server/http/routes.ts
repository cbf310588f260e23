import type { RequestListener, ServerResponse } from 'node:http';
import type { LandingPage } from '@apollo/server';
import { createGraphiql } from '@braid/graphiql';
import { createRouter, type RouteHandler } from '@braid/runtime';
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

  const graphql: RouteHandler = (request, response, { search }) => {
    const { method, headers } = request;
    const wantsPage = method === 'GET' && acceptedBy(headers.accept).html;
    if (landingPage && wantsPage) return sendLandingPage(response, landingPage);
    if (graphiql && wantsPage) return graphiql.page(request, response);
    if (method === 'POST' || method === 'GET') return serveGraphQL(service, request, response, search);
    if (method === 'OPTIONS') return service.origins.answerPreflight(request, response);
    const allow = 'GET, POST, OPTIONS';
    sendRequestError(response, RequestError.of('METHOD_NOT_ALLOWED', 'Use GET or POST.', undefined, { allow }));
  };

  const redirectToGraphiql: RouteHandler = (_request, response) =>
    void response.writeHead(302, { location: 'graphql' }).end();

  return createRouter({
    routes: {
      '/graphql': graphql,
      '/graphql/': graphql,
      '/health/live': (_request, response) => sendJson(response, 200, { status: 'live' }),
      '/health/ready': (_request, response) =>
        sendJson(response, isReady() ? 200 : 503, { status: isReady() ? 'ready' : 'draining' }),
      ...(graphiql && { 'GET /': redirectToGraphiql }),
    },
    // Of the configured routes the first that matches wins, not the longest, so they stay out of the table above.
    fallback(request, response, { path }) {
      if (graphiql?.asset(request, response)) return;
      const isRead = request.method === 'GET' || request.method === 'HEAD';
      const route = isRead && service.config.routes.find((each) => path.startsWith(each.path));
      const subgraph = route && !mayEscape(path) && service.subgraph(route.subgraph);
      return subgraph ? passThrough(subgraph, request, response, service.logger) : sendNotFound(response);
    },
    onError(err, _request, response) {
      service.logger.error({ err }, 'could not send a response');
      response.destroy();
    },
  });
}

async function sendLandingPage(response: ServerResponse, { html }: LandingPage): Promise<void> {
  const page = typeof html === 'string' ? html : await html();
  response.writeHead(200, { 'content-type': 'text/html; charset=utf-8', 'cache-control': 'no-store' }).end(page);
}

export function sendNotFound(response: ServerResponse): void {
  sendRequestError(
    response,
    RequestError.of('NOT_FOUND', 'There is nothing at this path. GraphQL is served at /graphql on the public port.'),
  );
}
