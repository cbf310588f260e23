import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingMessage, RequestListener, ServerResponse } from 'node:http';
import type { ExplainRequest, Explanation } from '@braid/registry-client';
import { ConfigError, type Logger } from '@braid/runtime';
import type { GatewayConfig } from '../../config/schema.js';
import { isRecord } from '../../json.js';
import { RequestError, toRequestError } from '../../request/errors.js';
import { sendJson, sendRequestError } from './json-response.js';
import { parametersOfBody, readBody } from './read-request.js';
import { sendNotFound, splitTarget } from './routes.js';

/** What one gateway process holds now. */
export interface GatewayStatus {
  /** A hash of the supergraph that is being served. */
  readonly supergraph: string;
  readonly prepared: { readonly documents: number; readonly bytes: number };
  readonly subscriptions: { readonly upstreams: number; readonly subscribers: number };
}

export interface Admin {
  readonly config: GatewayConfig;
  readonly logger: Logger;
  readonly fallback: RequestListener | undefined;
  metrics(): Promise<string>;
  status(): GatewayStatus;
  explain(request: ExplainRequest): Promise<Explanation>;
}

/** The routes of the admin port. */
export function adminRoutes(admin: Admin): RequestListener {
  return (request, response) => {
    const [path] = splitTarget(request.url);
    if (path === '/metrics') void serveMetrics(admin, response);
    else if (path === '/status') sendJson(response, 200, admin.status());
    else if (path === '/explain' && request.method === 'POST') void serveExplain(admin, request, response);
    else if (admin.fallback) admin.fallback(request, response);
    else sendNotFound(response);
  };
}

async function serveMetrics({ metrics, logger }: Admin, response: ServerResponse): Promise<void> {
  try {
    const text = await metrics();
    response.writeHead(200, { 'content-type': 'text/plain; version=0.0.4; charset=utf-8' }).end(text);
  } catch (error) {
    sendRequestError(response, toRequestError(error, logger, 'metrics'));
  }
}

async function serveExplain(
  { config, logger, explain }: Admin,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  try {
    const { token } = config.registry;
    if (!token || !timingSafeEqual(digest(request.headers.authorization ?? ''), digest(`Bearer ${token}`))) {
      throw RequestError.of('UNAUTHENTICATED', "/explain needs the gateway's registry token as a bearer token.");
    }
    const body = parametersOfBody('json', await readBody(request, config.limits), '', config.limits);
    if (!isRecord(body) || typeof body.query !== 'string')
      throw new ConfigError('The body must be an object with a "query".');
    sendJson(response, 200, await explain({ ...body, query: body.query }));
  } catch (error) {
    sendRequestError(
      response,
      error instanceof ConfigError
        ? RequestError.of('BAD_REQUEST', error.message)
        : toRequestError(error, logger, 'explain'),
    );
  }
}

function digest(text: string): Buffer {
  return createHash('sha256').update(text).digest();
}
