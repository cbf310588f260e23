import type { IncomingHttpHeaders } from 'node:http';
import type { DeferFormat } from '../executor/incremental.js';
import { isRecord, type JsonRecord } from '../json.js';
import type { CachePolicy } from './cache-policy.js';
import { RequestError } from './errors.js';
import type { Uploads } from './uploads.js';

/** What a verified token says of its bearer. */
export interface Identity {
  readonly issuer: string;
  readonly subject: string | undefined;
  readonly scopes: ReadonlySet<string>;
}

/** Told of each subgraph request as it starts, with the steps that it serves. */
export type FetchWatcher = (
  subgraph: string,
  steps: readonly object[],
) => {
  readonly traceparent?: string;
  end(result: { readonly errors: readonly unknown[]; readonly errorCode?: string }): void;
};

/** Who is asking, and what the stages note down for the length of one request. */
export class RequestContext {
  identity: Identity | undefined = undefined;
  operation: { readonly kind: string; readonly name: string | undefined } | undefined = undefined;
  uploads: Uploads | undefined = undefined;
  /** The strictest policy of the fetches so far. It is kept only for a reply that HTTP caches could store. */
  cachePolicy: CachePolicy | undefined = undefined;
  /** Makes every fetch a request of its own to the subgraph. */
  wantsFresh = false;
  /** What goes on to subgraphs is chosen from these. A plugin's edits replace them, and leave `receivedHeaders` alone. */
  headers: IncomingHttpHeaders;
  /** The HTTP status that a plugin chose for a response with data. */
  responseStatus: number | undefined = undefined;
  hasLeft = false;
  watchFetch: FetchWatcher | undefined = undefined;
  /** Goes to subgraphs with the `traceparent` of each fetch. */
  tracestate: string | undefined = undefined;
  // An AbortSignal for each request costs more than the rest of this stage.
  #onLeave: (() => void)[] | undefined = undefined;

  constructor(
    readonly requestId: string,
    readonly receivedHeaders: IncomingHttpHeaders,
    readonly address = '',
    /** Headers that the stages want on the reply. */
    readonly responseHeaders: Record<string, string | string[]> = {},
  ) {
    this.headers = receivedHeaders;
  }

  /** The same caller, for one operation of a batch. */
  fork(): RequestContext {
    const fork = new RequestContext(this.requestId, this.headers, this.address, this.responseHeaders);
    this.onLeave(() => fork.leave());
    return fork;
  }

  onLeave(listener: () => void): void {
    if (this.hasLeft) listener();
    else (this.#onLeave ??= []).push(listener);
  }

  leave(): void {
    if (this.hasLeft) return;
    this.hasLeft = true;
    this.#onLeave?.forEach((listener) => listener());
    this.#onLeave = undefined;
  }
}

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
export interface TransportCapabilities {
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
  if (!isRecord(json)) throw RequestError.of('BAD_REQUEST', 'A request must be a JSON object with a "query".');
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

function wrongType(name: string, expected: string): RequestError {
  return RequestError.of('BAD_REQUEST', `"${name}" must be ${expected}.`);
}
