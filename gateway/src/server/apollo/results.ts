import type {
  GatewayExecutionResult,
  GatewayGraphQLRequestContext,
  GatewayGraphQLResponse,
} from '@apollo/server-gateway-interface';
import { GraphQLError, type GraphQLFormattedError } from 'graphql';
import { plainResponse, withHeaders, type ResultReader, type Run } from '../../executor/data-sources.js';
import { readError, type FetchContext, type Result, type ResultError } from '../../executor/fetch.js';
import type { ExecutionResult } from '../../executor/outcome.js';
import { isRecord } from '../../json.js';
import type { Step } from '../../planner/plan.js';
import type { RequestContext } from '../../request/context.js';
import { ERROR_CODES, type ErrorCodeEntry } from '../../request/error-codes.js';
import type { RequestError } from '../../request/errors.js';
import type { Exchange } from '../../subgraph/data-source.js';
import { SubgraphError } from '../../subgraph/subgraph-error.js';
import type { Spans } from './spans.js';
import { INCLUDE_TRACE, UsageTrace } from './usage-traces.js';

/** Where an error in Braid's response came from, so that Apollo Server can be given the original. */
type Origin = { readonly order: number } & (
  | { readonly kind: 'thrown'; readonly thrown: unknown }
  | { readonly kind: 'reported'; readonly reported: GraphQLFormattedError }
);

const NO_HEADERS: readonly string[] = [];

/** Reads fetches, and writes the result, so that Apollo Server gets what Apollo's gateway would give it. */
export class ApolloResults implements ResultReader {
  /** Apollo's gateway knows no numbers but doubles. */
  readonly parse = JSON.parse;
  /** Some servers choose their status by `Accept`, and some firewalls turn away a request with no `User-Agent`. */
  readonly defaultHeaders = [
    ['accept', '*/*'],
    ['user-agent', 'braid'],
  ] as const;
  /** By `extensions`, the part that an error shares with each copy of it that the executor makes. */
  readonly #origins = new WeakMap<object, Origin>();
  readonly #traces = new WeakMap<RequestContext, UsageTrace>();
  #errorCount = 0;

  constructor(private readonly spans: Spans) {}

  headers({ requestContext }: FetchContext): readonly string[] {
    return requestContext.incoming?.metrics?.captureTraces ? INCLUDE_TRACE : NO_HEADERS;
  }

  async read(context: FetchContext, steps: readonly Step[], exchange: Exchange, run: Run): Promise<Result> {
    const step = steps[0] as Step;
    const { dataSource, path } = exchange.fetch;
    try {
      const didReceive = this.#traceOf(context.requestContext)?.start(step, path);
      const response = await this.spans.fetch(step.subgraph, run.response);
      const { data } = dataSource.readsResponses ? plainResponse(response) : response;
      didReceive?.(response);
      const errors = response.errors ? this.#reported(context, step.subgraph, response) : [];
      const result = { data: isRecord(data) ? data : undefined, errors, extensions: response.extensions };
      return withHeaders(context, exchange, result, response);
    } catch (thrown) {
      const { message, extensions } = (thrown ?? {}) as Partial<GraphQLError>;
      const error = { message: String(message), extensions: { code: extensions?.code } };
      this.#origins.set(error.extensions, { kind: 'thrown', thrown, order: this.#errorCount++ });
      const errorCode = exchange.outcome instanceof SubgraphError ? exchange.outcome.code : undefined;
      // What willSendRequest throws is the app's own error, which `errors.mask` leaves alone.
      const isOwnError = (dataSource.hooks && !exchange.outcome) || undefined;
      return { data: undefined, errors: [{ error, path: [] }], errorCode, isOwnError };
    }
  }

  /** Apollo's gateway reports an error with no path once, in the order of arrival, and gives no error a location. */
  write(
    { data, errors: placed, extensions: passedUp }: ExecutionResult,
    requestContext: RequestContext,
  ): GatewayExecutionResult {
    if (requestContext.incoming?.metrics?.captureTraces) this.#traces.get(requestContext)?.finish();
    const result = passedUp ? { data, extensions: passedUp } : { data };
    if (!placed) return result;

    const told = new Set<Origin>();
    const valueCompletion: GraphQLError[] = [];
    const errors = placed.flatMap(({ message, path, extensions = {} }) => {
      const origin = this.#origins.get(extensions);
      if (!origin && extensions.code === 'SUBGRAPH_INVALID_REPLY' && !('serviceName' in extensions)) {
        valueCompletion.push(new GraphQLError(message, { path, extensions: { code: 'INVALID_GRAPHQL' } }));
        return [];
      }
      if (!origin) return { order: Infinity, error: new GraphQLError(message, { path, extensions }) };

      const hasPath = origin.kind === 'reported' && Boolean(origin.reported.path);
      if (!hasPath && told.has(origin)) return [];
      told.add(origin);
      if (origin.kind === 'thrown') return { order: origin.order, error: origin.thrown as GraphQLError };
      const options = { path: hasPath ? path : undefined, extensions, originalError: origin.reported as Error };
      return { order: origin.order, error: new GraphQLError(message, options) };
    });
    // A value that does not fit its type is not an error to Apollo's gateway, and is not mentioned beside one.
    if (errors.length === 0) return { extensions: { ...passedUp, valueCompletion }, data };
    return { errors: errors.sort((a, b) => a.order - b.order || 0).map(({ error }) => error), ...result };
  }

  #traceOf(requestContext: RequestContext): UsageTrace | undefined {
    const { incoming } = requestContext;
    if (!incoming?.metrics?.captureTraces) return undefined;
    if (!this.#traces.has(requestContext)) this.#traces.set(requestContext, new UsageTrace(incoming));
    return this.#traces.get(requestContext);
  }

  #reported({ requestContext }: FetchContext, subgraph: string, response: GatewayGraphQLResponse): ResultError[] {
    const { errors = [] } = response;
    const { metrics } = requestContext.incoming as GatewayGraphQLRequestContext;
    // Usage reporting counts the errors in a trace itself.
    if (metrics && !response.extensions?.ftv1)
      (metrics.nonFtv1ErrorPaths ??= []).push(...errors.map(({ path }) => ({ subgraph, path })));

    return errors.map((reported) => {
      const { error, path } = readError(subgraph, { message: reported.message || undefined, path: reported.path });
      const code = reported.extensions?.code || 'DOWNSTREAM_SERVICE_ERROR';
      const extensions = { ...reported.extensions, serviceName: subgraph, code };
      this.#origins.set(extensions, { kind: 'reported', reported, order: this.#errorCount++ });
      return { error: { message: error.message, extensions }, path };
    });
  }
}

/** The result for a request that one of Braid's settings rejects. Apollo Server reads the status from `extensions.http`. */
export function rejection({ code, errors, headers, status }: RequestError): GatewayExecutionResult {
  const http = {
    status: status ?? (ERROR_CODES[code] as ErrorCodeEntry).status,
    headers: new Map(Object.entries(headers)),
  };
  return {
    errors: errors.map(({ message, extensions }) => new GraphQLError(message, { extensions: { ...extensions, http } })),
  };
}
