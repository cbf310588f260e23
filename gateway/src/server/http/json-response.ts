import type { OutgoingHttpHeaders, ServerResponse } from 'node:http';
import { encodeJson, stringifyJson, type EncodedJson } from '../../json.js';
import type { DeferFormat } from '../../request/context.js';
import { ERROR_CODES, type ErrorCodeEntry } from '../../request/error-codes.js';
import type { RequestError } from '../../request/errors.js';

/** The forms of response that a client takes. */
export interface Accepted {
  readonly json: 'application/json' | 'application/graphql-response+json' | undefined;
  readonly defer: DeferFormat | undefined;
  readonly events: 'sse' | 'multipart' | undefined;
  readonly html: boolean;
}

const MAX_HEADERS_KEPT = 200;
const known = new Map<string, Accepted>();

/** Clients send few distinct `Accept` headers, so each is read once. */
export function acceptedBy(header = ''): Accepted {
  let accepted = known.get(header);
  if (!accepted) {
    if (known.size >= MAX_HEADERS_KEPT) known.clear();
    known.set(header, (accepted = readAccept(header.trim() || '*/*')));
  }
  return accepted;
}

function readAccept(header: string): Accepted {
  const ranges = header
    .toLowerCase()
    .replace(/["\s]/g, '')
    .split(',')
    .map((range) => {
      const [type = '', ...parameters] = range.split(';');
      return { type, parameters, quality: Number(parameters.find((each) => each.startsWith('q='))?.slice(2) ?? 1) };
    })
    .filter(({ quality }) => quality > 0)
    .sort((a, b) => b.quality - a.quality);

  let { json, defer, events }: Partial<Accepted> = {};
  for (const { type, parameters } of ranges) {
    if (type === 'application/graphql-response+json') json ??= type;
    else if (type === 'application/json' || type === 'application/*' || type === '*/*') json ??= 'application/json';
    else if (type === 'text/event-stream') events ??= 'sse';
    else if (type !== 'multipart/mixed') continue;
    else if (parameters.includes('subscriptionspec=1.0')) events ??= 'multipart';
    else if (parameters.includes('incrementalspec=v0.2')) defer ??= 'v0.2';
    else if (parameters.every((each) => !each.includes('spec=') || each === 'deferspec=20220824')) defer ??= '20220824';
  }
  return { json, defer, events, html: ranges[0]?.type === 'text/html' };
}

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
  sendJsonText(response, status, encodeJson(stringifyJson(value)), headers, type);
}

export type JsonSender = typeof sendJsonText;

/** Sends JSON that is already text. The content headers are added to the given `headers` object. */
export function sendJsonText(
  response: ServerResponse,
  status: number,
  json: EncodedJson,
  headers: OutgoingHttpHeaders = {},
  type?: Accepted['json'],
): void {
  addContentHeaders(headers, json.length, type);
  response.writeHead(status, headers).end(json, 'latin1');
}

export function addContentHeaders(
  headers: OutgoingHttpHeaders,
  bytes: number,
  type: Accepted['json'] = 'application/json',
): void {
  headers['content-type'] ??= CONTENT_TYPES[type];
  headers['content-length'] = bytes;
  headers['cache-control'] ??= 'no-store';
}

export function sendRequestError(
  response: ServerResponse,
  requestError: RequestError,
  headers: OutgoingHttpHeaders = {},
  type?: Accepted['json'],
): void {
  // The GraphQL over HTTP spec keeps 200 for clients of the older type, who cannot tell our 400 from a proxy's.
  const isGraphQLFailure = isWellFormed(requestError) && type !== 'application/graphql-response+json';
  const status = requestError.status ?? (isGraphQLFailure ? 200 : (entryOf(requestError).status ?? 400));
  sendJson(
    response,
    status,
    { errors: requestError.errors, extensions: requestError.extensions },
    { ...headers, ...requestError.headers, 'cache-control': unstorable(headers['cache-control']) },
    type,
  );
}

/** A rejection is never stored, whatever a plugin allows. */
function unstorable(control: OutgoingHttpHeaders[string]): string {
  return typeof control === 'string' && control.includes('no-store') ? control : 'no-store';
}

export function isWellFormed(requestError: RequestError): boolean {
  return entryOf(requestError).wellFormed === true;
}

function entryOf({ code }: RequestError): ErrorCodeEntry {
  return ERROR_CODES[code];
}
