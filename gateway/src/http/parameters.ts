import { isUtf8 } from 'node:buffer';
import type { IncomingHttpHeaders } from 'node:http';
import type { Limits } from '../config/schema.js';
import { Rejection } from '../errors/rejection.js';
import { refuseBulk } from '../json/bulk.js';
import { parseJson } from '../json/exact.js';

export type BodyFormat = 'json' | 'graphql' | 'form' | 'multipart';

const FORMATS = new Map<string, BodyFormat>([
  ['application/json', 'json'],
  ['application/graphql+json', 'json'],
  ['application/graphql', 'graphql'],
  ['application/x-www-form-urlencoded', 'form'],
  ['multipart/form-data', 'multipart'],
]);

export function bodyFormatOf(headers: IncomingHttpHeaders): BodyFormat {
  const contentType = headers['content-type'] ?? '';
  const encoding = headers['content-encoding'];
  if (encoding !== undefined && encoding !== 'identity') {
    throw Rejection.of('UNSUPPORTED_MEDIA_TYPE', 'The body is compressed. Send it with no Content-Encoding.');
  }
  if (contentType === 'application/json') return 'json';

  const [type = '', ...parameters] = contentType.toLowerCase().replace(/["\s]/g, '').split(';');
  const format = FORMATS.get(type);
  if (!format) {
    const message = 'Content-Type must be application/json, application/graphql, a form, or a multipart upload.';
    throw Rejection.of('UNSUPPORTED_MEDIA_TYPE', message);
  }
  if (parameters.some((each) => each.startsWith('charset=') && !/^charset=(utf-?8|us-ascii)$/.test(each))) {
    throw Rejection.of('UNSUPPORTED_MEDIA_TYPE', 'The charset of the body must be UTF-8.');
  }
  return format;
}

/** The request, or the batch of requests, in a body. With `application/graphql` the rest may be in the URL. */
export function parametersOfBody(
  format: Exclude<BodyFormat, 'multipart'>,
  body: Buffer,
  search: string,
  limits: Limits,
): unknown {
  if (!isUtf8(body)) throw Rejection.of('BAD_REQUEST', 'The body is not UTF-8 text.');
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
  refuseBulk(text, limits);
  try {
    return parseJson(text);
  } catch {
    throw Rejection.of('BAD_REQUEST', `${what} is not valid JSON.`);
  }
}
