import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingMessage, RequestListener, ServerResponse } from 'node:http';
import type { ExplainRequest, Explanation } from '@braid/registry-client';
import { ConfigError, createRouter, type Logger } from '@braid/runtime';
import type { GatewayConfig } from '../../config/schema.js';
import { isRecord } from '../../json.js';
import { RequestError, toRequestError } from '../../request/errors.js';
import { sendJson, sendRequestError } from './json-response.js';
import { parametersOfBody, readRequestBody } from './read-request.js';
import { sendNotFound } from './routes.js';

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
  invalidate(body: unknown): Promise<void>;
}

/** The routes of the admin port. */
export function adminRoutes(admin: Admin): RequestListener {
  return createRouter({
    routes: {
      '/metrics': (_request, response) => serveMetrics(admin, response),
      '/status': (_request, response) => sendJson(response, 200, admin.status()),
      'POST /explain': (request, response) => serveExplain(admin, request, response),
      'POST /invalidation': (request, response) => serveInvalidation(admin, request, response),
    },
    fallback: (request, response) =>
      admin.fallback ? admin.fallback(request, response) : sendNotFound(response, admin.config),
    onError: (error, _request, response) => sendRequestError(response, toRequestError(error, admin.logger, 'admin')),
  });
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
    if (!token || !hasAuthorization(request, `Bearer ${token}`)) {
      throw RequestError.of('UNAUTHENTICATED', "/explain needs the gateway's registry token as a bearer token.");
    }
    const body = parametersOfBody('json', await readRequestBody(request, config.limits), '', config.limits);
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

async function serveInvalidation(
  { config, invalidate }: Admin,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  const key = config.cache.invalidationKey;
  // Callers that were written for Apollo Router send the key with no scheme.
  if (!key || !(hasAuthorization(request, key) || hasAuthorization(request, `Bearer ${key}`))) {
    throw RequestError.of(
      'UNAUTHENTICATED',
      '/invalidation needs cache.invalidationKey to be set, and to be sent in the Authorization header.',
    );
  }
  await invalidate(parametersOfBody('json', await readRequestBody(request, config.limits), '', config.limits));
  sendJson(response, 200, {});
}

function hasAuthorization({ headers }: IncomingMessage, expected: string): boolean {
  return timingSafeEqual(digest(headers.authorization ?? ''), digest(expected));
}

function digest(text: string): Buffer {
  return createHash('sha256').update(text).digest();
}
