import type { IncomingMessage, RequestListener, ServerResponse } from 'node:http';
import { DatabaseReadOnlyError, DatabaseUnavailableError } from '@braid/database';
import type { Bearer } from '@braid/registry-client';
import {
  ConfigError,
  createRouter,
  decodeText,
  readBody,
  requestIdOf,
  type BodyOptions,
  type Logger,
  type RouteHandler,
} from '@braid/runtime';
import { RequestError } from '../input/request-error.js';
import { json, outsideContract, type RouteResponse, type Route, type Routes } from './route.js';

export interface RouterOptions {
  readonly routes: Routes;
  readonly logger: Logger;
  identify(token: string): Promise<Bearer | undefined>;
  checkReady(): Promise<unknown>;
  /** Answers a request for the console's files, which hold no data, and returns true. Leaves any other alone. */
  servePage(request: IncomingMessage, response: ServerResponse): boolean;
}

const BODY_LIMITS: BodyOptions = {
  maxBytes: 16 * 1024 * 1024,
  tooLarge: () => new RequestError(413, 'The request is larger than 16 MB.'),
  interrupted: () => new ConfigError('The request ended before its body did.'),
};

export function createRequestListener(options: RouterOptions): RequestListener {
  const routes: Record<string, RouteHandler> = {
    '/health/live': (_, response) => send(response, json(200, { status: 'live' })),
    '/health/ready': async (_, response) => send(response, await readiness(options)),
  };
  for (const [pattern, route] of Object.entries(options.routes)) {
    routes[pattern] = async (request, response, { search }) => {
      const bearer = await authorize(options, route, request);
      const input =
        request.method === 'POST' ? await readJson(request) : Object.fromEntries(new URLSearchParams(search));
      send(response, await route.handle({ bearer, input, request }));
    };
  }

  const router = createRouter({
    routes,
    fallback(request, _, { path }) {
      throw new RequestError(404, `The registry has no route ${request.method} ${path.slice(0, 100)}.`);
    },
    onError: (error, request, response) => send(response, errorResponse(error, request, options.logger)),
  });
  return (request, response) => {
    if (!options.servePage(request, response)) router(request, response);
  };
}

function readiness({ checkReady }: RouterOptions): Promise<RouteResponse> {
  return checkReady().then(
    () => json(200, { status: 'ready' }),
    (error) =>
      json(503, { error: error instanceof DatabaseReadOnlyError ? error.message : 'The database does not answer.' }),
  );
}

async function authorize({ identify }: RouterOptions, route: Route, request: IncomingMessage): Promise<Bearer> {
  const token = /^Bearer +(.+)$/i.exec(request.headers.authorization ?? '')?.[1];
  if (!token) throw new RequestError(401, 'The registry needs a token. Send "Authorization: Bearer TOKEN".');
  const bearer = await identify(token);
  if (!bearer) throw new RequestError(401, 'The registry does not know this token. It may have been revoked.');
  if (!route.roles.includes(bearer.role)) {
    const allowed = route.roles.map((role) => (role === 'admin' ? 'the admin token' : `a ${role} token`));
    throw new RequestError(403, `This is a ${bearer.role} token, and that needs ${allowed.join(' or ')}.`);
  }
  if (bearer.role === 'gateway' && bearer.contract !== undefined && !route.servesContracts) {
    throw outsideContract(bearer.contract);
  }
  return bearer;
}

async function readJson(request: IncomingMessage): Promise<unknown> {
  const text = decodeText(await readBody(request, BODY_LIMITS), 'The body');
  try {
    return text.trim() === '' ? {} : JSON.parse(text);
  } catch (error) {
    throw new ConfigError(`The body is not JSON: ${(error as Error).message}`);
  }
}

function send(response: ServerResponse, { status, headers, body }: RouteResponse): void {
  if (status === 401) response.setHeader('www-authenticate', 'Bearer');
  response.writeHead(status, { 'cache-control': 'no-store', 'x-content-type-options': 'nosniff', ...headers });
  response.end(body);
}

function errorResponse(error: unknown, request: IncomingMessage, logger: Logger): RouteResponse {
  if (error instanceof ConfigError)
    return json(error instanceof RequestError ? error.status : 400, { error: error.message });
  const requestId = requestIdOf(request.headers);
  if (error instanceof DatabaseUnavailableError) {
    logger.warn({ reason: error.message, requestId }, 'the database did not answer');
    return json(503, { error: "The registry's database is down or read-only. Try again." });
  }
  logger.error({ err: error, requestId }, 'a registry request failed');
  return json(500, { error: `The registry failed. Its log has the cause, under the request id ${requestId}.` });
}
