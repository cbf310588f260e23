import { isUtf8 } from 'node:buffer';
import type { IncomingHttpHeaders, IncomingMessage } from 'node:http';
import { readBody } from '@braid/runtime';
import type { Limits } from '../../config/schema.js';
import { parseJson } from '../../json.js';
import { RequestError } from '../../request/errors.js';
import type { Load } from '../../request/overload.js';
import { decompress } from './compression.js';
import { bodyFromParser, type BodyFormat } from './parsed-body.js';

/** Only what a body has beyond this counts as load, so that a few large ones cannot shut out all the small. */
const ORDINARY_BYTES = 64 * 1024;

export function readRequestBody(request: IncomingMessage, limits: Limits, load?: Load): Promise<Buffer> {
  return readBody(request, {
    maxBytes: limits.bodyBytes,
    tooLarge: () => RequestError.overLimit('BODY_TOO_LARGE', 'The body has more bytes than', limits, 'bodyBytes'),
    interrupted: () => RequestError.of('BAD_REQUEST', 'The body was cut off.'),
    budget: load && {
      freeBytes: ORDINARY_BYTES,
      take: (bytes) => load.take('bodyBytes', bytes),
      release: (bytes) => load.release('bodyBytes', bytes),
    },
  });
}

/** The body of a GraphQL request, decompressed. */
export function readGraphQLBody(
  request: IncomingMessage,
  format: BodyFormat,
  limits: Limits,
  load: Load,
): Buffer | Promise<Buffer> {
  if (request.readableEnded) return bodyFromParser(request, format, limits);
  const encoding = request.headers['content-encoding'];
  const reading = readRequestBody(request, limits, load);
  return encoding === undefined ? reading : reading.then((body) => decompress(body, encoding, limits));
}

const FORMATS = new Map<string, BodyFormat>([
  ['application/json', 'json'],
  ['application/graphql+json', 'json'],
  ['application/graphql', 'graphql'],
  ['application/x-www-form-urlencoded', 'form'],
  ['multipart/form-data', 'multipart'],
]);

export function bodyFormatOf(headers: IncomingHttpHeaders): BodyFormat {
  const contentType = headers['content-type'] ?? '';
  if (contentType === 'application/json') return 'json';

  const [type = '', ...parameters] = contentType.toLowerCase().replace(/["\s]/g, '').split(';');
  const format = FORMATS.get(type);
  if (!format) {
    const message = 'Content-Type must be application/json, application/graphql, a form, or a multipart upload.';
    throw RequestError.of('UNSUPPORTED_MEDIA_TYPE', message);
  }
  if (parameters.some((each) => each.startsWith('charset=') && !/^charset=(utf-?8|us-ascii)$/.test(each))) {
    throw RequestError.of('UNSUPPORTED_MEDIA_TYPE', 'The charset of the body must be UTF-8.');
  }
  if (format === 'multipart' && (headers['content-encoding'] ?? 'identity') !== 'identity')
    throw RequestError.of(
      'UNSUPPORTED_MEDIA_TYPE',
      'An upload cannot be compressed. Send it with no Content-Encoding.',
    );
  return format;
}

/** The request, or the batch of requests, in a body. With `application/graphql` the rest may be in the URL. */
export function parametersOfBody(
  format: Exclude<BodyFormat, 'multipart'>,
  body: Buffer,
  search: string,
  limits: Limits,
): unknown {
  if (!isUtf8(body)) throw RequestError.of('BAD_REQUEST', 'The body is not UTF-8 text.');
  const text = body.toString('utf8', body[0] === 0xef && body[1] === 0xbb && body[2] === 0xbf ? 3 : 0);
  switch (format) {
    case 'json':
      return readJson('The body', text, limits);
    case 'graphql':
      return { ...parametersOfSearch(search, limits), query: text };
    case 'form':
      return parametersOfSearch(text, limits);
  }
}

export function parametersOfSearch(search: string, limits: Limits): object {
  const parameters = new URLSearchParams(search);
  const json = (name: string): unknown => {
    const text = parameters.get(name);
    return text ? readJson(`"${name}"`, text, limits) : undefined;
  };
  return {
    query: parameters.get('query'),
    documentId: parameters.get('documentId') ?? parameters.get('doc_id') ?? parameters.get('id'),
    operationName: parameters.get('operationName'),
    variables: json('variables'),
    extensions: json('extensions'),
  };
}

function readJson(what: string, text: string, limits: Limits): unknown {
  checkValueCount(text, limits);
  try {
    return parseJson(text);
  } catch {
    throw RequestError.of('BAD_REQUEST', `${what} is not valid JSON.`);
  }
}

/** Room for what a request, or a batch of them, has around its variables. */
const OTHER_VALUES = 1000;
const [QUOTE, BACKSLASH, COMMA, BRACKET, BRACE] = Buffer.from('"\\,[{');

/** Rejects a client's JSON that has too many values, before `JSON.parse` spends half a second on it. */
export function checkValueCount(json: string, limits: Limits): void {
  const max = limits.variableValues + OTHER_VALUES;
  if (json.length <= max) return;

  // There are no fewer values than either count.
  let commas = 0;
  let openings = 0;
  for (let at = 0; at < json.length; at++) {
    const code = json.charCodeAt(at);
    if (code === QUOTE) at = endOfString(json, at);
    else if (code === COMMA ? ++commas > max : (code === BRACKET || code === BRACE) && ++openings > max)
      throw RequestError.overLimit(
        'MAX_VARIABLES_LIMIT',
        'The request holds more values than',
        limits,
        'variableValues',
      );
  }
}

/** The place of the next quote that no backslash escapes. */
function endOfString(json: string, opening: number): number {
  for (let at = json.indexOf('"', opening + 1); at !== -1; at = json.indexOf('"', at + 1)) {
    let backslashes = 0;
    while (json.charCodeAt(at - backslashes - 1) === BACKSLASH) backslashes++;
    if (backslashes % 2 === 0) return at;
  }
  return json.length;
}
