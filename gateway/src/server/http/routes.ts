import type { IncomingMessage, ServerResponse } from 'node:http';
import type { LandingPage } from '@apollo/server';
import { createGraphiql } from '@braid/graphiql';
import { createRouter, type RouteHandler } from '@braid/runtime';
import type { GatewayConfig } from '../../config/schema.js';
import { RequestError } from '../../request/errors.js';
import type { Service } from '../service.js';
import { serveGraphQL } from './endpoint.js';
import { acceptedBy, sendJson, sendRequestError } from './json-response.js';
import { mayEscape, passThrough } from './pass-through.js';

/** Passes a request on to the rest of an app. */
type Next = (() => void) | undefined;

/** The paths of the GraphQL endpoint, each with and without a final slash. */
export function graphqlPaths({ paths }: GatewayConfig): string[] {
  return [paths.graphql]
    .flat()
    .flatMap((path) => [path, path.endsWith('/') ? path.slice(0, -1) : `${path}/`])
    .filter(Boolean);
}

/** The routes of the public port. `isReady` turns false when the gateway begins to drain. */
export function publicRoutes(
  service: Service,
  isReady: () => boolean,
): (request: IncomingMessage, response: ServerResponse, next?: Next) => void {
  const { config, isMounted } = service;
  const paths = graphqlPaths(config);
  const [mainPath = '/'] = paths;
  // An app or a proxy may route nothing to the gateway but its one GraphQL path.
  const assetsAtPage = isMounted || mainPath !== '/graphql';
  const { enabled, examples } = config.graphiql;
  const graphiql = enabled ? createGraphiql({ examples, assetsAtPage }) : undefined;
  const landingPage = service.plugins?.landingPage;

  const graphql: RouteHandler<Next> = (request, response, { search }) => {
    const { method, headers } = request;
    // The app's server goes on taking requests, so one that began now could be cut off halfway.
    if (isMounted && !isReady())
      return sendRequestError(response, RequestError.of('SHUTTING_DOWN', 'The gateway has been stopped.'));
    if (assetsAtPage && graphiql?.asset(request, response)) return;
    const wantsPage = method === 'GET' && acceptedBy(headers.accept).html;
    if (landingPage && wantsPage) return sendLandingPage(response, landingPage);
    if (graphiql && wantsPage) return graphiql.page(request, response);
    if (method === 'POST' || method === 'GET') return serveGraphQL(service, request, response, search);
    if (method === 'OPTIONS') return service.origins.answerPreflight(request, response);
    const allow = 'GET, POST, OPTIONS';
    sendRequestError(response, RequestError.of('METHOD_NOT_ALLOWED', 'Use GET or POST.', undefined, { allow }));
  };

  const redirectToGraphiql: RouteHandler<Next> = (request, response, target, next) =>
    target.search && paths.includes('/')
      ? graphql(request, response, target, next)
      : void response.writeHead(302, { location: mainPath.slice(1) }).end();
  const redirects = graphiql && !isMounted && ![mainPath, config.paths.live, config.paths.ready].includes('/');

  return createRouter<Next>({
    routes: {
      ...Object.fromEntries(paths.map((path) => [path, graphql])),
      [config.paths.live]: (_request, response) => sendJson(response, 200, { status: 'live' }),
      [config.paths.ready]: (_request, response) =>
        sendJson(response, isReady() ? 200 : 503, { status: isReady() ? 'ready' : 'draining' }),
      ...(redirects && { 'GET /': redirectToGraphiql }),
    },
    // Of the configured routes the first that matches wins, not the longest, so they stay out of the table above.
    fallback(request, response, { path }, next) {
      if (!assetsAtPage && graphiql?.asset(request, response)) return;
      const isRead = request.method === 'GET' || request.method === 'HEAD';
      const route = isRead && config.routes.find((each) => path.startsWith(each.path));
      const subgraph = route && !mayEscape(path) && service.subgraph(route.subgraph);
      if (subgraph) return passThrough(subgraph, request, response, service.logger);
      return next ? next() : sendNotFound(response, config);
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

export function sendNotFound(response: ServerResponse, config: GatewayConfig): void {
  sendRequestError(
    response,
    RequestError.of(
      'NOT_FOUND',
      `There is nothing at this path. GraphQL is served at ${graphqlPaths(config)[0]} on the public port.`,
    ),
  );
}
