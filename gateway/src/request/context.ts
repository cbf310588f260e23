import type { IncomingHttpHeaders } from 'node:http';
import type { GatewayGraphQLRequestContext } from '@apollo/server-gateway-interface';
import type { GraphQLFormattedError } from 'graphql';
import { isRecord, type JsonRecord } from '../json.js';
import type { ContextArguments } from '../config/hooks.js';
import type { CachePolicy } from './cache-policy.js';
import { RequestError } from './errors.js';
import type { Uploads } from './uploads.js';

/** What a verified token says of its bearer. */
export interface Identity {
  readonly issuer: string;
  readonly subject: string | undefined;
  readonly scopes: ReadonlySet<string>;
  /** The token's whole payload. */
  readonly claims?: Readonly<JsonRecord>;
}

export interface FetchEnding {
  readonly errors: readonly { readonly error: Pick<GraphQLFormattedError, 'extensions'> }[];
  /** Set when the fetch itself failed. */
  readonly errorCode?: string;
}

export interface FetchWatch {
  readonly traceparent?: string;
  end(result: FetchEnding): void;
}

/** Called as each subgraph request starts, with the plan steps that it serves. */
export type FetchWatcher = (subgraph: string, steps: readonly object[]) => FetchWatch;

/** Who sent a request. */
export interface Client {
  readonly address: string;
  readonly receivedHeaders: IncomingHttpHeaders;
  /** Forwarded headers are chosen from these. A plugin's edits replace them, and leave `receivedHeaders` alone. */
  headers: IncomingHttpHeaders;
  /** Set once the client's token has been verified. */
  identity: Identity | undefined;
  /** The `@policy` names that were decided in the client's favour. Any other is denied. */
  grantedPolicies?: readonly string[] | undefined;
  /** What the transport received, kept only for the user's `context` function. */
  received?: Omit<ContextArguments, 'claims'> | undefined;
}

/** The status and headers that the stages want on the HTTP response. */
export interface ResponseHead {
  /** The status that a plugin chose for a response with data. */
  status: number | undefined;
  readonly headers: Record<string, string | string[]>;
}

/** How a request may use caches, and how caches may use its response. */
export interface CacheControl {
  /** The strictest policy of the fetches so far. It is tracked only for a response that HTTP caches could store. */
  policy: CachePolicy | undefined;
  /** Sends every fetch to its subgraph, past the entity cache and de-duplication. */
  bypass: boolean;
}

/** What metrics, traces and logs record about a request. */
export interface RequestTrace {
  operation: { readonly kind: string; readonly name: string | undefined } | undefined;
  /** Set once the request has passed every check and the rate limit, and until it is counted. */
  admitted: { readonly cost: number; readonly variables: { readonly given: JsonRecord } } | undefined;
  watchFetch: FetchWatcher | undefined;
  /** Goes to subgraphs with the `traceparent` of each fetch. */
  tracestate: string | undefined;
}

/** Signals that the client no longer waits. It stands in for an `AbortSignal`, which is slow to make for each request. */
export class Cancellation {
  isCancelled = false;
  #listeners: (() => void)[] | undefined = undefined;

  onCancel(listener: () => void): void {
    if (this.isCancelled) listener();
    else (this.#listeners ??= []).push(listener);
  }

  cancel(): void {
    if (this.isCancelled) return;
    this.isCancelled = true;
    this.#listeners?.forEach((listener) => listener());
    this.#listeners = undefined;
  }
}

/** The state of one request, in one part for each job. A function that needs only one part takes that part. */
export class RequestContext {
  readonly client: Client;
  readonly response: ResponseHead;
  readonly cancellation = new Cancellation();
  readonly cache: CacheControl = { policy: undefined, bypass: false };
  readonly trace: RequestTrace = {
    operation: undefined,
    admitted: undefined,
    watchFetch: undefined,
    tracestate: undefined,
  };
  uploads: Uploads | undefined = undefined;
  /** What the user's `context` function returned. Data sources get it on every fetch. */
  userContext: object | undefined = undefined;
  /** The request as Apollo Server describes it to a gateway. It is set only where there are data sources. */
  incoming: GatewayGraphQLRequestContext | undefined = undefined;

  constructor(
    readonly requestId: string,
    headers: IncomingHttpHeaders,
    address = '',
    responseHeaders: ResponseHead['headers'] = {},
  ) {
    this.client = { address, receivedHeaders: headers, headers, identity: undefined };
    this.response = { status: undefined, headers: responseHeaders };
  }

  /** The context for one operation of a batch. It shares the batch's response headers, and is cancelled with it. */
  fork(): RequestContext {
    const fork = new RequestContext(this.requestId, this.client.headers, this.client.address, this.response.headers);
    fork.client.received = this.client.received;
    fork.userContext = this.userContext;
    this.cancellation.onCancel(() => fork.cancellation.cancel());
    return fork;
  }
}

/** The versions of the incremental delivery protocol. */
export type DeferFormat = '20220824' | 'v0.2';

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
  /** True if the transport only needs the result as JSON text, so the executor need not build objects. */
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
