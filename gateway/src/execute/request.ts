import { Rejection } from '../errors/rejection.js';
import { isRecord, type JsonRecord } from '../json/record.js';
import type { DeferFormat } from './incremental.js';

/** A GraphQL request, from whichever transport. */
export interface GraphQLRequest {
  readonly query: string | undefined;
  /** Names a persisted document, in place of `query`. */
  readonly documentId: string | undefined;
  readonly operationName: string | undefined;
  readonly variables: JsonRecord | undefined;
  readonly extensions: JsonRecord | undefined;
}

/** What the transport that carries a request can do. */
export interface Channel {
  /** The first four describe the HTTP request to plugins. */
  readonly method: string;
  readonly search?: string;
  readonly isBatched?: boolean;
  readonly deferFormat?: DeferFormat | undefined;
  /** False for a GET or a form, which any web page can send. */
  readonly canMutate: boolean;
  readonly canDefer: boolean;
  readonly canSubscribe: boolean;
  /** Whether it would only turn a query's result into JSON. */
  readonly wantsText?: boolean;
}

export function readRequest(json: unknown): GraphQLRequest {
  if (!isRecord(json)) throw Rejection.of('BAD_REQUEST', 'A request must be a JSON object with a "query".');
  const { query, operationName, variables, extensions } = json;
  if (query != null && typeof query !== 'string') throw wrongType('query', 'a string');
  if (operationName != null && typeof operationName !== 'string') throw wrongType('operationName', 'a string');
  if (variables != null && !isRecord(variables)) throw wrongType('variables', 'an object');
  if (extensions != null && !isRecord(extensions)) throw wrongType('extensions', 'an object');
  const id = json.documentId ?? json.doc_id ?? json.id;
  return {
    query: query || undefined,
    documentId: typeof id === 'string' ? id : undefined,
    operationName: operationName || undefined,
    variables: variables ?? undefined,
    extensions: extensions ?? undefined,
  };
}

function wrongType(name: string, expected: string): Rejection {
  return Rejection.of('BAD_REQUEST', `"${name}" must be ${expected}.`);
}
