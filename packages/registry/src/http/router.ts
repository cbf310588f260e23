import type { IncomingMessage, RequestListener, ServerResponse } from 'node:http';
import { DatabaseReadOnlyError, DatabaseUnavailableError } from '@braid/database';
import type { Bearer } from '@braid/registry-client';
import { ConfigError, requestIdOf, type Logger } from '@braid/runtime';
import { Rejection } from '../rejection.js';
import { readJson } from './read-json.js';
import { json, type Reply, type Routes } from './route.js';

export interface RouterParts {
  readonly routes: Routes;
  readonly logger: Logger;
  identify(token: string): Promise<Bearer | undefined>;
  checkReady(): Promise<unknown>;
  /** Answers a request for the console's files, which hold no data, and returns true. Leaves any other alone. */
  servePage(request: IncomingMessage, response: ServerResponse): boolean;
}

export function createRouter(parts: RouterParts): RequestListener {
  return (request, response) => {
    if (parts.servePage(request, response)) return;
    void answer(parts, request)
      .catch((error: unknown) => replyTo(error, request, parts.logger))
      .then(({ status, headers, body }) => {
        if (status === 401) response.setHeader('www-authenticate', 'Bearer');
        response.writeHead(status, { 'cache-control': 'no-store', 'x-content-type-options': 'nosniff', ...headers });
        response.end(body);
      });
  };
}

async function answer({ routes, identify, checkReady }: RouterParts, request: IncomingMessage): Promise<Reply> {
  const [, path = '', query] = /^([^?]*)(.*)$/s.exec(request.url ?? '')!;
  if (path === '/health/live') return json(200, { status: 'live' });
  if (path === '/health/ready') {
    return await checkReady().then(
      () => json(200, { status: 'ready' }),
      (error) =>
        json(503, { error: error instanceof DatabaseReadOnlyError ? error.message : 'The database does not answer.' }),
    );
  }

  const route = routes[`${request.method} ${path}`];
  if (!route) throw new Rejection(404, `The registry has no route ${request.method} ${path.slice(0, 100)}.`);

  const token = /^Bearer +(.+)$/i.exec(request.headers.authorization ?? '')?.[1];
  if (!token) throw new Rejection(401, 'The registry needs a token. Send "Authorization: Bearer TOKEN".');
  const bearer = await identify(token);
  if (!bearer) throw new Rejection(401, 'The registry does not know this token. It may have been revoked.');
  if (!route.roles.includes(bearer.role)) {
    const allowed = route.roles.map((role) => (role === 'admin' ? 'the admin token' : `a ${role} token`));
    throw new Rejection(403, `This is a ${bearer.role} token, and that needs ${allowed.join(' or ')}.`);
  }

  const input = request.method === 'POST' ? await readJson(request) : Object.fromEntries(new URLSearchParams(query));
  return await route.answer({ bearer, input, request });
}

function replyTo(error: unknown, request: IncomingMessage, logger: Logger): Reply {
  if (error instanceof ConfigError)
    return json(error instanceof Rejection ? error.status : 400, { error: error.message });
  const requestId = requestIdOf(request.headers);
  if (error instanceof DatabaseUnavailableError) {
    logger.warn({ reason: error.message, requestId }, 'the database did not answer');
    return json(503, { error: "The registry's database is down or read-only. Try again." });
  }
  logger.error({ err: error, requestId }, 'a registry request failed');
  return json(500, { error: `The registry failed. Its log has the cause, under the request id ${requestId}.` });
}
