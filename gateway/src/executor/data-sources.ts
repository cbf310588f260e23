import type { IncomingHttpHeaders } from 'node:http';
import type { GraphQLDataSource, ServiceEndpointDefinition } from '@apollo/gateway';
import type { GatewayGraphQLRequestContext, GatewayGraphQLResponse } from '@apollo/server-gateway-interface';
import type { Logger } from '@braid/runtime';
import { GraphQLError, type GraphQLFormattedError } from 'graphql';
import { Headers } from 'node-fetch';
import type { GatewayConfig } from '../config/schema.js';
import { parseJson, type JsonRecord } from '../json.js';
import type { ObjectProjection, ValueProjection } from '../operation/projection.js';
import type { Plan, Step } from '../planner/plan.js';
import { policyOf, stricter } from '../request/cache-policy.js';
import type { GraphQLRequest, TransportCapabilities } from '../request/context.js';
import { codedError } from '../request/errors.js';
import type { SubgraphResponse } from '../subgraph/call.js';
import type { SubgraphClient } from '../subgraph/client.js';
import { DataSource, Exchange, isHttpUrl, type Fetch, type Outgoing, type Sending } from '../subgraph/data-source.js';
import type { SubgraphPool } from '../subgraph/pool.js';
import { SubgraphError } from '../subgraph/subgraph-error.js';
import { buildDataSource, type BuildService } from '../supergraph/life-cycle.js';
import type { Supergraph } from '../supergraph/supergraph.js';
import type { Admitted } from './admit.js';
import { Execution } from './execute.js';
import { fetchFromSubgraph, readResult, subgraphOf, toFetchError, type FetchContext, type Result } from './fetch.js';
import type { FetchError } from './fetched-data.js';
import { rootBody } from './request-body.js';

/** What a fetch gives: what Braid's client got, if no hook has seen that, or else the result. */
export type Fetched = SubgraphResponse | SubgraphError | Result;

/** How the fetches of data sources are read. Braid's own servers and Apollo Server report errors differently. */
export interface ResultReader {
  readonly parse: (text: string) => unknown;
  readonly defaultHeaders?: Fetch['defaultHeaders'];
  /** Headers that each request starts with, besides the forwarded ones. */
  headers?(context: FetchContext): readonly string[];
  /** Runs the rest of an exchange. It never rejects. */
  read(context: FetchContext, steps: readonly Step[], exchange: Exchange, run: Run): Promise<Fetched>;
}

export interface Run {
  /** The data source's response, or what it threw, which may be thrown at once. */
  response(): Promise<GatewayGraphQLResponse>;
  /** The same for a data source that reads neither responses nor failures, but as Braid's client got it. */
  unread(): Promise<SubgraphResponse | SubgraphError | GatewayGraphQLResponse>;
}

/** An exchange whose `willSendRequest` has run, so that the cache could be asked. */
export interface Prepared {
  readonly exchange: Exchange;
  /** Settled already. It rejects with what the hook threw. */
  readonly hook: Promise<void>;
  readonly cacheKey: string;
}

/** The request that opens a subscription, as its data source left it. */
export interface Opening extends Omit<Outgoing, 'url'> {
  /** Set if the data source chose another than its usual one. */
  readonly url: string | undefined;
  /** Whether the events are the same for all who would open it with this request. */
  readonly isShareable: boolean;
  readEvent(event: unknown): Promise<unknown>;
}

export interface DataSourceParts {
  readonly pool: SubgraphPool;
  readonly config: GatewayConfig;
  readonly logger: Logger;
  readonly reader: ResultReader;
  /** Gives the same data source for as long as a subgraph's URL stays the same. */
  dataSourceOf(subgraph: ServiceEndpointDefinition): GraphQLDataSource;
}

/** The data sources of one version of the supergraph. Every fetch goes through its subgraph's. */
export class DataSources {
  readonly subgraphs: ReadonlyMap<string, SubgraphClient>;
  readonly #byName = new Map<string, DataSource>();

  constructor(
    supergraph: Supergraph,
    private readonly parts: DataSourceParts,
  ) {
    const urls = new Map<string, readonly string[]>();
    for (const { name, url: routingUrl } of supergraph.subgraphs) {
      const configured = [parts.config.subgraphs[name]?.url ?? routingUrl].flat();
      const source = parts.dataSourceOf({ name, url: configured[0] });
      const dataSource = new DataSource(name, source);
      const { url } = dataSource;
      this.#byName.set(name, dataSource);
      urls.set(name, (url === configured[0] ? configured : [url]).filter(isHttpUrl));
    }
    this.subgraphs = parts.pool.of(supergraph, urls);
  }

  /** Makes the data sources of each version of the supergraph, for Braid's own servers. */
  static builder(
    buildService: BuildService,
    parts: Pick<DataSourceParts, 'pool' | 'config' | 'logger'>,
  ): (supergraph: Supergraph) => DataSources {
    const known = new Map<string, { url: string | undefined; source: GraphQLDataSource }>();
    const dataSourceOf = ({ name, url }: ServiceEndpointDefinition): GraphQLDataSource => {
      let entry = known.get(name);
      if (!entry || entry.url !== url)
        known.set(name, (entry = { url, source: buildDataSource(buildService, { name, url }) }));
      return entry.source;
    };
    return (supergraph) => new DataSources(supergraph, { ...parts, dataSourceOf, reader: BRAID_READER });
  }

  /** Describes a request to data sources as Apollo Server would, unless Apollo Server has. */
  describe(request: GraphQLRequest, transport: TransportCapabilities, admitted: Admitted): void {
    const { requestContext, operation, graph } = admitted;
    const { query, operationName, variables, extensions } = request;
    let headers: Headers | undefined;
    const http = {
      method: transport.method,
      url: transport.search ?? '',
      get headers(): Headers {
        const entries = Object.entries(requestContext.client.headers).filter(([name]) => !name.startsWith(':'));
        return (headers ??= new Headers(entries.map(([name, value]) => [name, [value].flat().join(', ')])));
      },
    };
    requestContext.incoming ??= {
      request: { query, operationName, variables, extensions, http },
      context: (requestContext.userContext ??= {}),
      logger: this.parts.logger,
      schema: graph.supergraph.api,
      source: query,
      document: operation.document.ast,
      operation: operation.definition,
      operationName: operation.name ?? null,
      metrics: {},
    } as unknown as GatewayGraphQLRequestContext;
  }

  fetch(context: FetchContext, steps: readonly Step[], sending: Sending, done: (fetched: Fetched) => void): void {
    const { prepared } = context;
    const exchange = prepared?.exchange ?? this.#exchange(context, steps, sending.body);
    const willSend = (): void | Promise<void> => prepared?.hook ?? exchange.willSend();
    const run: Run = {
      response() {
        if (!exchange.fetch.dataSource.hooks) return exchange.process(sending);
        const hook = willSend();
        // Most hooks return nothing, and each promise that is left out saves time on every fetch.
        return hook
          ? Promise.resolve(hook).then(() => exchange.sendAndReceive(sending))
          : exchange.sendAndReceive(sending);
      },
      async unread() {
        await willSend();
        return exchange.isSendable ? exchange.send(sending) : exchange.sendAndReceive(sending);
      },
    };
    void this.parts.reader.read(context, steps, exchange, run).then(done);
  }

  /**
   * Runs `willSendRequest` before the cache is asked, so that a guard in it holds for cached data too, and its headers
   * are in the key. The cache is left out where it would go around more of the user's code, or change a body that the
   * hook has read.
   */
  async throughCache(
    context: FetchContext,
    steps: readonly Step[],
    body: string,
    cached: (context: FetchContext) => Promise<Result>,
  ): Promise<Result> {
    const exchange = this.#exchange(context, steps, body);
    const uncached = (own: FetchContext): Promise<Result> =>
      new Promise((resolve) => fetchFromSubgraph(own, steps, body, resolve));
    if (exchange.fetch.dataSource.readsResponses) return uncached(context);

    const hook = (async () => exchange.willSend())();
    const cacheKey = await hook.then(
      () => (exchange.isBodyRead ? undefined : exchange.cacheKey()),
      () => undefined,
    );
    keepFromSharedCaches(context, exchange);
    const own = { ...context, prepared: { exchange, hook, cacheKey: cacheKey ?? '' } };
    return cacheKey === undefined ? uncached(own) : cached(own);
  }

  /** Runs a subscription's data source as far as its request. It gives errors for the client if there is none. */
  async open(admitted: Admitted): Promise<Opening | { errors: GraphQLFormattedError[] }> {
    const plan = admitted.variant.plans?.[0] as Plan;
    const [step, ...joins] = plan.steps as [Step, ...Step[]];
    const context = new Execution(admitted, this.parts.logger);
    const exchange = this.#exchange(context, [step], rootBody(plan, step, context.variables));
    const failure = (error: unknown): { errors: GraphQLFormattedError[] } => ({
      errors: [thrownError(context, step.subgraph, error)],
    });
    try {
      const outgoing = await exchange.capture();
      if (!outgoing || !isHttpUrl(outgoing.url)) {
        const message = `The data source of the subgraph "${step.subgraph}" sends no HTTP request, which a subscription needs.`;
        return { errors: [codedError('SUBGRAPH_UNAVAILABLE', message, { serviceName: step.subgraph })] };
      }
      // What a hook would do for another subscriber's join is not known until there is an event.
      const hasNoHook = ({ subgraph }: Step): boolean => {
        const dataSource = this.#byName.get(subgraph) as DataSource;
        return !dataSource.readsResponses && !dataSource.readsFailures && !dataSource.hooks?.willSendRequest;
      };
      return {
        ...outgoing,
        url: outgoing.url === exchange.fetch.dataSource.url ? undefined : outgoing.url,
        isShareable: !exchange.fetch.dataSource.readsResponses && joins.every(hasNoHook),
        readEvent: async (event) =>
          (async () => plainResponse(await exchange.didReceive(event as GatewayGraphQLResponse)))().catch(failure),
      };
    } catch (error) {
      return failure(error);
    }
  }

  #exchange(context: FetchContext, steps: readonly Step[], body: string): Exchange {
    const { requestContext, variables } = context;
    const { pool, reader } = this.parts;
    const step = steps[0] as Step;
    const client = subgraphOf(context, step);
    const headers = client.headerRules.forwarded(requestContext.client.headers, requestContext.client.identity);
    if (reader.headers) headers.push(...reader.headers(context));
    return new Exchange({
      dataSource: this.#byName.get(step.subgraph) as DataSource,
      client,
      pool,
      body,
      requestContext,
      path: clientPathOf(step, context.projection),
      headers,
      parse: reader.parse,
      defaultHeaders: reader.defaultHeaders,
      givenVariables: () =>
        Object.fromEntries(
          steps
            .flatMap((each) => each.variables)
            .filter(({ clientName }) => Object.hasOwn(variables, clientName) && variables[clientName] !== undefined)
            .map(({ name, clientName }) => [name, plainCopy(variables[clientName])]),
        ),
    });
  }
}

/** Reads fetches as Braid does without data sources: no URL, page or stack trace reaches a client. */
const BRAID_READER: ResultReader = {
  parse: parseJson,
  async read(context, _steps, exchange, run) {
    const { dataSource } = exchange.fetch;
    const { name } = dataSource;
    try {
      const response = await (dataSource.readsResponses || dataSource.readsFailures ? run.response() : run.unread());
      if (response === exchange.outcome) return exchange.outcome;
      const result = readResult(name, plainResponse(response as GatewayGraphQLResponse));
      if (!result) return new SubgraphError('SUBGRAPH_INVALID_REPLY', 'its data source gave no GraphQL result');
      return withHeaders(context, exchange, result, response as GatewayGraphQLResponse);
    } catch (error) {
      const { outcome } = exchange;
      const hasFailed = outcome instanceof SubgraphError || (outcome !== undefined && isUnusable(outcome));
      if (hasFailed && isFromClient(error)) return dataSource.readsResponses ? withoutData(outcome) : outcome;
      return { data: undefined, errors: [{ error: thrownError(context, name, error), path: [] }], isOwnError: true };
    } finally {
      keepFromSharedCaches(context, exchange);
    }
  },
};

function isUnusable({ status, body }: SubgraphResponse): boolean {
  return status >= 300 || jsonObjectOf(body) === undefined;
}

function jsonObjectOf(body: Buffer): JsonRecord | undefined {
  try {
    const json = parseJson(body.toString());
    return typeof json === 'object' && json !== null ? (json as JsonRecord) : undefined;
  } catch {
    return undefined;
  }
}

/** Whether an error is anything but a `GraphQLError` that the user's code made or changed. */
function isFromClient(error: unknown): boolean {
  if (!(error instanceof GraphQLError)) return true;
  const { response, code, ...added } = error.extensions as { response?: JsonRecord; code?: unknown };
  const usualCode = { 401: 'UNAUTHENTICATED', 403: 'FORBIDDEN' }[Number(response?.status)];
  const isUsualMessage = error.message === `${response?.status}: ${response?.statusText}`;
  return isUsualMessage && code === usualCode && Object.keys(added).length === 0;
}

/** `didReceiveResponse` is not called for a failure, so any data in one would go around it. */
function withoutData(outcome: SubgraphResponse | SubgraphError): SubgraphResponse | SubgraphError {
  if (outcome instanceof SubgraphError) return outcome;
  return { ...outcome, body: Buffer.from(JSON.stringify({ errors: jsonObjectOf(outcome.body)?.errors })) };
}

/** A `GraphQLError` is meant for the client. Anything else is logged and masked. */
function thrownError({ logger, requestContext }: FetchContext, subgraph: string, error: unknown): FetchError {
  if (error instanceof GraphQLError) {
    // Apollo's error for a status holds the subgraph's URL and page under `response`.
    const { response, http, stacktrace, ...shown } = error.extensions;
    return {
      message: error.message,
      extensions: { code: 'DOWNSTREAM_SERVICE_ERROR', ...shown, serviceName: subgraph },
    };
  }
  logger.error({ err: error, requestId: requestContext.requestId, subgraph }, 'a data source failed');
  return toFetchError(subgraph, new SubgraphError('SUBGRAPH_UNAVAILABLE', ''));
}

/** Applies the rules for a response's headers: which are passed up, and how long it may be cached. */
export function withHeaders(
  { requestContext, cache }: FetchContext,
  { outcome, fetch }: Exchange,
  result: Result,
  { http }: GatewayGraphQLResponse,
): Result {
  const { headerRules } = fetch.client;
  if (!cache && !requestContext.cache.policy && !headerRules.returnsAny) return result;
  let headers: IncomingHttpHeaders = outcome instanceof SubgraphError ? {} : (outcome?.headers ?? {});
  if (http?.headers) {
    const cookies = (http.headers as Partial<Headers>).raw?.()['set-cookie'];
    headers = { ...Object.fromEntries(http.headers), ...(cookies && { 'set-cookie': cookies }) };
  }
  headerRules.copyReturned(headers, requestContext.response);
  return { ...result, policy: policyOf(headers) };
}

/** `Vary` cannot name whatever a data source computed its request, or its response, from. */
function keepFromSharedCaches({ requestContext: { cache } }: FetchContext, exchange: Exchange): void {
  if (cache.policy && (exchange.fetch.dataSource.readsResponses || !exchange.isUnchanged))
    cache.policy = stricter(cache.policy, { scope: 'private', maxAge: Infinity });
}

/** The executor merges into the data that it is given, which a data source may keep, and knows only plain objects. */
export function plainResponse(response: GatewayGraphQLResponse): JsonRecord {
  if (typeof response !== 'object' || response === null)
    throw new Error('A data source gave no response. didReceiveResponse and process must return one.');
  const errors = response.errors?.map((error) => {
    const { message, path, extensions } = error ?? {};
    return { message, path, extensions: { ...extensions } };
  });
  return { data: plainCopy(response.data), errors, extensions: response.extensions };
}

function plainCopy(value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map(plainCopy);
  const prototype: unknown = Object.getPrototypeOf(value);
  if (prototype !== null && Object.getPrototypeOf(prototype) !== null) return value;
  const copy: JsonRecord = { ...value };
  for (const key in copy) if (typeof copy[key] === 'object') copy[key] = plainCopy(copy[key]);
  return copy;
}

const clientPaths = new WeakMap<Step, readonly string[]>();

/** Where a step's objects are in the response, with `@` for each list, as Apollo's plans write it. */
export function clientPathOf(step: Step, root: ObjectProjection): readonly string[] {
  let path = clientPaths.get(step);
  if (path) return path;
  let projections = [root];
  path = step.place.path.flatMap((source) => {
    const field = projections.flatMap(fieldsOf).find((each) => each.source === source);
    const keys = [field?.key ?? source];
    let value: ValueProjection | undefined = field?.value;
    for (; value?.kind === 'list'; value = value.item) keys.push('@');
    if (value?.kind === 'abstract') projections = [...value.byType.values()];
    else projections = value?.kind === 'object' ? [value.projection] : [];
    return keys;
  });
  clientPaths.set(step, path);
  return path;
}

function fieldsOf({ fields, deferred }: ObjectProjection): ObjectProjection['fields'] {
  return [...fields, ...deferred.flatMap(({ projection }) => fieldsOf(projection))];
}
