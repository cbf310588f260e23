import type { IncomingMessage, ServerResponse } from 'node:http';
import { readBody, type BodyOptions } from '@braid/runtime';
import type { GraphQLError } from 'graphql';
import { requestError } from '../errors.js';

/** Above the gateway's limit, since representations make a subgraph's requests larger than the client's. */
export const MAX_BODY_BYTES = 8 * 1024 * 1024;

const BODY_OPTIONS: BodyOptions = {
  maxBytes: MAX_BODY_BYTES,
  tooLarge: () => requestError('PAYLOAD_TOO_LARGE', `The body is larger than ${MAX_BODY_BYTES} bytes.`),
  interrupted: () => requestError('BAD_REQUEST', 'The request ended before its body did.'),
};

/** The JSON object that a POST carries. */
export async function readJsonBody(request: IncomingMessage): Promise<Record<string, unknown> | undefined> {
  if (request.method !== 'POST') return undefined;
  if (!/^application\/json\b/i.test(request.headers['content-type'] ?? '')) {
    throw requestError('BAD_REQUEST', 'Send the request with "Content-Type: application/json".');
  }
  const text = (await readBody(request, BODY_OPTIONS)).toString();
  try {
    const body: unknown = JSON.parse(text);
    if (typeof body === 'object' && body !== null && !Array.isArray(body)) return body as Record<string, unknown>;
  } catch (error) {
    throw requestError('BAD_REQUEST', `The body is not JSON: ${(error as Error).message}`);
  }
  throw requestError('BAD_REQUEST', 'The body must be one JSON object.');
}

const STATUS_OF_CODE: Record<string, number> = {
  BAD_REQUEST: 400,
  UNAUTHENTICATED: 401,
  NOT_FOUND: 404,
  METHOD_NOT_ALLOWED: 405,
  PAYLOAD_TOO_LARGE: 413,
  SERVICE_UNAVAILABLE: 503,
};

export function sendJson(response: ServerResponse, status: number, body: unknown): void {
  response.statusCode = status;
  response.setHeader('content-type', 'application/json; charset=utf-8');
  response.end(JSON.stringify(body));
}

/** Responds with a request error, under the HTTP status of its code. */
export function sendError(response: ServerResponse, error: GraphQLError): void {
  if (response.headersSent) return void response.destroy();
  const status = STATUS_OF_CODE[String(error.extensions.code)] ?? 500;
  if (status === 401) response.setHeader('www-authenticate', 'Bearer error="invalid_token"');
  sendJson(response, status, { errors: [error] });
}
