import type { ServerResponse } from 'node:http';
import type { GraphQLError } from 'graphql';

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

/** Refuses a whole request. */
export function sendError(response: ServerResponse, error: GraphQLError): void {
  if (response.headersSent) return void response.destroy();
  const status = STATUS_OF_CODE[String(error.extensions.code)] ?? 500;
  if (status === 401) response.setHeader('www-authenticate', 'Bearer error="invalid_token"');
  sendJson(response, status, { errors: [error] });
}
