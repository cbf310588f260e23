import type { OutgoingHttpHeaders, ServerResponse } from 'node:http';
import { CATALOGUE, type CatalogueEntry } from '../errors/catalogue.js';
import type { Rejection } from '../errors/rejection.js';
import { stringifyJson } from '../json/exact.js';
import type { Accepted } from './accept.js';

const CONTENT_TYPES = {
  'application/json': 'application/json; charset=utf-8',
  'application/graphql-response+json': 'application/graphql-response+json; charset=utf-8',
};

export function sendJson(
  response: ServerResponse,
  status: number,
  value: unknown,
  headers?: OutgoingHttpHeaders,
  type?: Accepted['json'],
): void {
  sendJsonText(response, status, stringifyJson(value), headers, type);
}

/** It adds to `headers`. */
export function sendJsonText(
  response: ServerResponse,
  status: number,
  text: string,
  headers: OutgoingHttpHeaders = {},
  type: Accepted['json'] = 'application/json',
): void {
  headers['content-type'] ??= CONTENT_TYPES[type];
  const bytes = Buffer.byteLength(text);
  headers['content-length'] = bytes;
  headers['cache-control'] ??= 'no-store';
  // Plain ASCII is the same in both, and Latin-1 is copied where UTF-8 is encoded.
  response.writeHead(status, headers).end(text, bytes === text.length ? 'latin1' : 'utf8');
}

export function sendRejection(
  response: ServerResponse,
  rejection: Rejection,
  headers: OutgoingHttpHeaders = {},
  type?: Accepted['json'],
): void {
  // The GraphQL over HTTP spec keeps 200 for clients of the older type, who cannot tell our 400 from a proxy's.
  const isGraphQLFailure = isWellFormed(rejection) && type !== 'application/graphql-response+json';
  const status = rejection.status ?? (isGraphQLFailure ? 200 : (entryOf(rejection).status ?? 400));
  sendJson(
    response,
    status,
    { errors: rejection.errors, extensions: rejection.extensions },
    { ...headers, ...rejection.headers, 'cache-control': unstorable(headers['cache-control']) },
    type,
  );
}

/** A rejection is never stored, whatever a plugin allows. */
function unstorable(control: OutgoingHttpHeaders[string]): string {
  return typeof control === 'string' && control.includes('no-store') ? control : 'no-store';
}

export function isWellFormed(rejection: Rejection): boolean {
  return entryOf(rejection).wellFormed === true;
}

function entryOf({ code }: Rejection): CatalogueEntry {
  return CATALOGUE[code];
}
