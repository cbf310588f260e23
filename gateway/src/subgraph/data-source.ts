import { hash } from 'node:crypto';
import { STATUS_CODES } from 'node:http';
import { RemoteGraphQLDataSource, type GraphQLDataSource, type GraphQLDataSourceProcessOptions } from '@apollo/gateway';
import type {
  GatewayGraphQLRequest,
  GatewayGraphQLRequestContext,
  GatewayGraphQLResponse,
  GatewayHTTPRequest,
} from '@apollo/server-gateway-interface';
import { ConfigError, splitCredentials } from '@braid/runtime';
import { FetchError, Headers, Response } from 'node-fetch';
import { isRecord, parseJson, stringifyJson, type JsonRecord } from '../json.js';
import type { RequestContext } from '../request/context.js';
import {
  hasDefaultFetcher,
  hasPlainProcess,
  SEND,
  sendAsApollo,
  takeOverSending,
  type SendRequest,
} from '../supergraph/life-cycle.js';
import type { SubgraphResponse } from './call.js';
import type { Freshness, SubgraphClient } from './client.js';
import type { SubgraphPool } from './pool.js';
import { SubgraphError } from './subgraph-error.js';

const REMOTE = RemoteGraphQLDataSource.prototype;
const JSON_TYPE = /^application\/(json|graphql-response\+json)/;
/** These describe one connection or one encoding of the body. Hooks that copy all of a client's headers set them. */
const SET_BY_CLIENT = /^(connection|keep-alive|transfer-encoding|upgrade|expect|content-length|accept-encoding)$/;

export function isHttpUrl(url: unknown): url is string {
  return typeof url === 'string' && /^https?:\/\//i.test(url) && URL.canParse(url);
}

/** What `buildService` returned for one subgraph, and how much of its work Braid's client can do. */
export class DataSource {
  /** Set if Braid can take each request at the point where Apollo's code would send it. */
  readonly remote: RemoteGraphQLDataSource | undefined;
  /** Its URL at the start, which the subgraph's client serves. */
  readonly url: string | undefined;

  constructor(
    readonly name: string,
    readonly source: GraphQLDataSource,
  ) {
    if (typeof source?.process !== 'function') {
      const fix = 'Return a RemoteGraphQLDataSource, or any object with a process method, and not a promise.';
      throw new ConfigError(`buildService gave no data source for the subgraph "${name}". ${fix}`);
    }
    const { url } = source as { url?: unknown };
    this.url = isHttpUrl(url) ? url : undefined;
    this.remote = source instanceof RemoteGraphQLDataSource && takeOverSending(source) ? source : undefined;
  }

  /** The data source, if Braid can call its hooks directly and leave `process` out. */
  get hooks(): RemoteGraphQLDataSource | undefined {
    const { remote } = this;
    return remote && hasPlainProcess(remote) && hasDefaultFetcher(remote) ? remote : undefined;
  }

  /** Whether the user's code may see or change a response that succeeded. */
  get readsResponses(): boolean {
    const { hooks } = this;
    return !hooks || hooks.didReceiveResponse !== undefined || hooks.parseBody !== REMOTE.parseBody;
  }

  get readsFailures(): boolean {
    const { hooks } = this;
    return (
      hooks?.didEncounterError !== REMOTE.didEncounterError || hooks.errorFromResponse !== REMOTE.errorFromResponse
    );
  }
}

/** One fetch, before a data source has seen it. */
export interface Fetch {
  readonly dataSource: DataSource;
  readonly client: SubgraphClient;
  readonly pool: SubgraphPool;
  readonly body: string;
  readonly requestContext: RequestContext;
  readonly path: readonly string[];
  /** The headers that the request starts with, as alternating names and values. */
  readonly headers: readonly string[];
  /** Braid's client adds those that the data source has not set. */
  readonly defaultHeaders: readonly (readonly [string, string])[] | undefined;
  /** Variables as the app gave them. JSON cannot carry some, such as a file that the app is receiving. */
  givenVariables(): JsonRecord;
  /** Reads the JSON of a response. */
  readonly parse: (text: string) => unknown;
}

/** How Braid's client should send a request. */
export interface Sending {
  readonly mode: 'mutation' | Freshness;
  readonly traceparent: string | undefined;
  /** Replaces a body that no hook has read. */
  readonly body: string;
}

/** A request as it leaves a data source. */
export interface Outgoing {
  readonly url: string;
  readonly headers: string[];
  readonly body: string;
}

type Options = Extract<GraphQLDataSourceProcessOptions, { incomingRequestContext: unknown }>;
type Payload = Pick<GatewayGraphQLRequest, 'query' | 'variables' | 'operationName'>;

/** One fetch's way through a data source. */
export class Exchange {
  /** What Braid's client last got, if it was used. */
  outcome: SubgraphResponse | SubgraphError | undefined = undefined;
  readonly #options: Options;
  #payload: Payload | undefined = undefined;

  constructor(readonly fetch: Fetch) {
    const { dataSource, requestContext, path } = fetch;
    const incoming = requestContext.incoming as GatewayGraphQLRequestContext;
    const headers = new Headers();
    for (let at = 0; at < fetch.headers.length; at += 2)
      headers.append(fetch.headers[at] as string, fetch.headers[at + 1] as string);
    if (dataSource.hooks) headers.set('content-type', 'application/json');
    const http = { method: 'POST', url: (dataSource.source as { url?: string }).url as string, headers };

    this.#options = {
      kind: 'incoming operation' as Options['kind'],
      request: dataSource.hooks ? lazyRequest(() => this.#read(), http) : { ...this.#read(), http },
      incomingRequestContext: incoming,
      context: incoming.context,
      pathInIncomingRequest: [...path],
    };
  }

  /** Whether a hook has looked at the body or added to it, so that its headers may hold only for that body. */
  get isBodyRead(): boolean {
    return this.#payload !== undefined || Object.keys(this.#options.request).length !== LAZY_KEYS;
  }

  /** Calls `willSendRequest` of a data source that only has hooks. */
  willSend(): void | Promise<void> {
    return this.fetch.dataSource.hooks?.willSendRequest?.(this.#options);
  }

  /** Tells apart requests that a subgraph may answer differently. It leaves out credentials that were only forwarded. */
  cacheKey(): string {
    const { url, headers } = this.#options.request.http as GatewayHTTPRequest;
    const forwarded = this.fetch.headers;
    const isForwarded = (name: string, value: string): boolean =>
      (name === 'authorization' || name === 'cookie') && forwarded[forwarded.indexOf(name) + 1] === value;
    return hash('sha256', JSON.stringify([url, [...headers].filter((pair) => !isForwarded(...pair))]), 'base64url');
  }

  /** Whether the hooks left the headers and the URL as the settings made them. */
  get isUnchanged(): boolean {
    const { dataSource, headers, body } = this.fetch;
    if (!dataSource.hooks || this.isBodyRead || !(this.#options.request.http?.headers instanceof Headers)) return false;
    const outgoing = this.#outgoing(this.#options.request, body);
    return outgoing.url === dataSource.url && outgoing.headers.join('\n') === headers.join('\n');
  }

  /** Whether Braid's client can send the request as `willSendRequest` left it. */
  get isSendable(): boolean {
    return this.#canSend(this.#options.request);
  }

  /** After `willSend`, sends the request and calls no further hook. */
  send(sending: Sending): Promise<SubgraphResponse | SubgraphError> {
    return this.#dispatch(this.#options.request, sending);
  }

  /** After `willSend`, sends the request and calls the hooks for its response or its failure. */
  async sendAndReceive(sending: Sending): Promise<GatewayGraphQLResponse> {
    const response = await this.#exchange(this.#options.request, sending);
    const processed = this.fetch.dataSource.remote?.didReceiveResponse ? await this.didReceive(response) : response;
    const { incomingRequestContext: incoming } = this.#options;
    if (this.fetch.dataSource.hooks?.honorSubgraphCacheControlHeader) {
      const header = response.http?.headers.get('cache-control') ?? this.#received?.headers['cache-control'];
      incoming.overallCachePolicy?.restrict?.(cacheHintOf(String(header ?? '')));
    }
    return processed;
  }

  /** Shows a response, or an event of a subscription, to `didReceiveResponse`. */
  didReceive(response: GatewayGraphQLResponse): GatewayGraphQLResponse | Promise<GatewayGraphQLResponse> {
    const { remote } = this.fetch.dataSource;
    if (!remote?.didReceiveResponse) return response;
    const { request, context, pathInIncomingRequest } = this.#options;
    response.http ??= new Response(undefined, { url: request.http?.url });
    return remote.didReceiveResponse({ response, request, context, pathInIncomingRequest });
  }

  /** Calls `process`. A request that reaches Apollo's default fetcher goes by Braid's client instead. */
  async process(sending: Sending): Promise<GatewayGraphQLResponse> {
    const { remote } = this.fetch.dataSource;
    if (remote && hasDefaultFetcher(remote)) return this.#process((request) => this.#exchange(request, sending));
    if (this.fetch.requestContext.uploads && this.fetch.body.includes(this.fetch.requestContext.uploads.mark))
      throw new Error('Files cannot go through a data source that sends requests in a way of its own.');
    return this.fetch.dataSource.source.process(this.#options);
  }

  /** Runs the data source as far as the request that it would send, which is how a subscription is opened. */
  async capture(): Promise<Outgoing | undefined> {
    const { dataSource, body } = this.fetch;
    if (dataSource.hooks) {
      await this.willSend();
      return this.#outgoing(this.#options.request, body);
    }
    if (!dataSource.remote) return undefined;
    let outgoing: Outgoing | undefined;
    await this.#process(async (request) => {
      const http = new Response(undefined, { url: request.http?.url });
      // A stream has no second try, so it is opened with the text of its query.
      if (request.query === undefined) return { errors: [{ message: 'PersistedQueryNotFound' }], http };
      outgoing = this.#outgoing(request, body);
      return { data: {}, http };
    });
    return outgoing;
  }

  #process(send: SendRequest): Promise<GatewayGraphQLResponse> {
    Object.assign(this.#options.request, { [SEND]: send });
    return this.fetch.dataSource.source.process(this.#options);
  }

  get #received(): SubgraphResponse | undefined {
    return this.outcome instanceof SubgraphError ? this.outcome.response : this.outcome;
  }

  #read(): Payload {
    if (this.#payload) return this.#payload;
    const { query, variables, operationName } = parseJson(this.fetch.body) as Payload;
    return (this.#payload = { query, variables: { ...variables, ...this.fetch.givenVariables() }, operationName });
  }

  #outgoing(request: GatewayGraphQLRequest, unreadBody: string): Outgoing {
    const { url, headers } = request.http as GatewayHTTPRequest;
    const list: string[] = [];
    const raw = (headers instanceof Headers ? headers : new Headers([...headers])).raw();
    for (const given in raw) {
      const name = given.toLowerCase();
      const values = raw[given] as string[];
      const value = values.length === 1 ? (values[0] as string) : values.join(', ');
      // The client adds the usual content type itself, as a request with files needs another.
      const isUsualType = name === 'content-type' && value === 'application/json';
      if (!isUsualType && !SET_BY_CLIENT.test(name)) list.push(name, value);
    }
    return { url, headers: list, body: this.isBodyRead ? stringifyJson({ ...request, http: undefined }) : unreadBody };
  }

  #canSend({ http }: GatewayGraphQLRequest): boolean {
    const { url } = this.fetch.dataSource;
    return http?.method === 'POST' && ((url !== undefined && http.url === url) || isHttpUrl(http.url));
  }

  #dispatch(request: GatewayGraphQLRequest, sending: Sending): Promise<SubgraphResponse | SubgraphError> {
    const { client: usual, dataSource, pool, requestContext } = this.fetch;
    const { url, headers, body } = this.#outgoing(request, sending.body);
    for (const [name, value] of this.fetch.defaultHeaders ?? [])
      if (!headers.some((each, at) => at % 2 === 0 && each === name)) headers.push(name, value);
    const client = url === dataSource.url ? usual : pool.at(usual.name, url);
    const outgoing = { body, headers, requestContext, traceparent: sending.traceparent };
    return new Promise((resolve) => {
      const done = (outcome: SubgraphResponse | SubgraphError): void => resolve((this.outcome = outcome));
      if (sending.mode === 'mutation') client.mutate(outgoing, done);
      else client.query(outgoing, sending.mode, done);
    });
  }

  /** Does the work of Apollo's `sendRequest`, which is left to read any response but the usual one. */
  async #exchange(request: GatewayGraphQLRequest, sending: Sending): Promise<GatewayGraphQLResponse> {
    const { dataSource, parse } = this.fetch;
    const remote = dataSource.remote as RemoteGraphQLDataSource;
    const { context } = this.#options;
    if (!this.#canSend(request)) return sendAsApollo(remote, request, context);

    const outcome = await this.#dispatch(request, sending);
    const received = this.#received;
    const { url } = request.http as GatewayHTTPRequest;
    const json = received && remote.parseBody === REMOTE.parseBody ? usualResult(received, parse) : undefined;
    if (received && json) {
      json.http = dataSource.readsResponses ? responseOf(received, url) : undefined;
      return json;
    }
    return sendAsApollo(remote, request, context, async () => {
      if (received) return responseOf(received, url);
      throw fetchErrorOf(outcome as SubgraphError, url);
    });
  }
}

const PAYLOAD_KEYS = ['query', 'variables', 'operationName'] as const;
const LAZY_KEYS = PAYLOAD_KEYS.length + 1;
const READ = Symbol('read');

type Lazy = { readonly [READ]: () => Payload };

// All requests share these functions. V8 keeps an accessor in its old generation, so a closure made for one request
// would hold that request's data until a full collection.
const ACCESSORS = PAYLOAD_KEYS.map((key) => ({
  key,
  enumerable: true,
  configurable: true,
  get(this: Lazy): unknown {
    return this[READ]()[key];
  },
  set(this: Lazy, value: never): void {
    this[READ]()[key] = value;
  },
}));

/** Most hooks only set headers. Parsing the body for them, and writing it again, would be wasted. */
function lazyRequest(read: () => Payload, http: GatewayHTTPRequest): GatewayGraphQLRequest {
  const request: GatewayGraphQLRequest = Object.defineProperty({}, READ, { value: read });
  for (const accessor of ACCESSORS) Object.defineProperty(request, accessor.key, accessor);
  request.http = http;
  return request;
}

function usualResult({ status, headers, body }: SubgraphResponse, parse: Fetch['parse']): JsonRecord | undefined {
  if (status >= 300 || !JSON_TYPE.test(String(headers['content-type']))) return undefined;
  try {
    const json = parse(body.toString());
    return isRecord(json) ? json : undefined;
  } catch {
    return undefined;
  }
}

/** Hooks tell failures apart by the system's code, as Apollo's fetcher gives it. */
function fetchErrorOf({ code, detail, wasSent }: SubgraphError, url: string): FetchError {
  const named = code === 'SUBGRAPH_TIMEOUT' ? 'ETIMEDOUT' : /\bE[A-Z_]{4,}\b/.exec(detail)?.[0];
  const systemCode = named ?? (code === 'SUBGRAPH_UNAVAILABLE' && wasSent ? 'ECONNRESET' : code);
  const cause = Object.assign(new Error(detail), { code: systemCode });
  return new FetchError(`request to ${splitCredentials(url).url} failed, reason: ${detail}`, 'system', cause);
}

function responseOf({ status, headers, body }: SubgraphResponse, url: string): Response {
  const response = new Response(body.toString(), { url, status, statusText: STATUS_CODES[status] });
  response.headers.delete('content-type');
  for (const [name, values] of Object.entries(headers))
    for (const value of [values ?? []].flat()) response.headers.append(name, value);
  return response;
}

/** What Apollo's data source makes of `Cache-Control`: a response with no `max-age` may not be cached. */
function cacheHintOf(header: string): { maxAge: number; scope?: 'PUBLIC' | 'PRIVATE' } {
  if (header === '') return { maxAge: 0 };
  const directives = header
    .toLowerCase()
    .split(',')
    .map((directive) => directive.trim());
  const maxAge = Number(
    /^max-age\s*=\s*"?(\d+)"?$/.exec(directives.findLast((each) => each.startsWith('max-age')) ?? '')?.[1] ?? 0,
  );
  if (directives.includes('private')) return { maxAge, scope: 'PRIVATE' };
  return directives.includes('public') ? { maxAge, scope: 'PUBLIC' } : { maxAge };
}
