import type {
  ApolloServer,
  ApolloServerPlugin,
  BaseContext,
  GraphQLRequestContext,
  GraphQLResponse,
} from '@apollo/server';
import type { Logger } from '@braid/runtime';
import {
  GraphQLError,
  OperationTypeNode,
  type DocumentNode,
  type ExecutionResult,
  type GraphQLFormattedError,
} from 'graphql';
import type { GatewayConfig } from '../../config/schema.js';
import { operationOf, type Executor } from '../../executor/admit.js';
import { incrementalOf, type SubsequentPayload } from '../../executor/incremental.js';
import type { Graph } from '../../executor/live-graph.js';
import type { Outcome } from '../../executor/outcome.js';
import { InvalidDocument } from '../../operation/document.js';
import { stricter, UNCACHEABLE, UNRESTRICTED } from '../../request/cache-policy.js';
import {
  readRequest,
  type GraphQLRequest,
  type RequestContext,
  type TransportCapabilities,
} from '../../request/context.js';
import { codedError, toRequestError, type RequestError } from '../../request/errors.js';
import { textToRun } from './document-edits.js';
import { editedHeaders, headerMapOf } from './request-edits.js';
import {
  addResponseHeaders,
  checkedStatus,
  policyFromOverall,
  requestErrorOf,
  restrictOverall,
} from './response-edits.js';
import type { RequestListener } from './supervise.js';

type ApolloRequestContext = GraphQLRequestContext<BaseContext>;

export interface PipelineParts {
  readonly server: ApolloServer;
  readonly execute: Executor;
  readonly config: GatewayConfig;
  readonly logger: Logger;
  /** Logs a message the first time that it is given. */
  warnOnce(message: string): void;
}

const REQUEST = Symbol('request');

/** One operation's way through Apollo Server's pipeline, with Braid's executor in the middle. */
export class PluginRequest {
  /** What the plugins' `requestDidStart` returned. */
  readonly listeners: RequestListener[] = [];
  #context: ApolloRequestContext | undefined = undefined;
  #outcome: Outcome | undefined = undefined;
  #requestError: RequestError | undefined = undefined;

  /** It must be the first plugin, so that each of its hooks is called before theirs. */
  static readonly plugin: ApolloServerPlugin = {
    async requestDidStart(context) {
      const request = PluginRequest.of(context.contextValue);
      request.#context = Object.assign(context, { requestIsBatched: request.transport.isBatched === true });
      return {
        // Apollo Server has set the body by then, and has not yet called `willSendResponse`.
        executionDidStart: async () => ({ executionDidEnd: async () => request.#showIncrementalBody() }),
      };
    },
  };

  static of(contextValue: BaseContext): PluginRequest {
    return (contextValue as { [REQUEST]: PluginRequest })[REQUEST];
  }

  constructor(
    private readonly parts: PipelineParts,
    private readonly graph: Graph,
    private readonly transport: TransportCapabilities,
    private readonly requestContext: RequestContext,
  ) {}

  async run(request: GraphQLRequest): Promise<Outcome> {
    const { requestContext, transport } = this;
    this.#enforceLimits(request);
    // An EventSource subscribes by GET, and Apollo Server takes only queries that way.
    const method = requestContext.trace.operation?.kind === OperationTypeNode.SUBSCRIPTION ? 'POST' : transport.method;
    const http = {
      method,
      headers: headerMapOf(requestContext.client.headers),
      search: transport.search ?? '',
      body: request,
    };
    const { persistedQuery, ...extensions } = request.extensions ?? {};
    const { requestId, client, userContext = {} } = requestContext;
    // Apollo Server copies its context in the same way, so that a class keeps its methods.
    const contextValue = Object.setPrototypeOf(
      { requestId, identity: client.identity, ...userContext, [REQUEST]: this },
      Object.getPrototypeOf(userContext) as object | null,
    ) as BaseContext;

    // Plugins are told the cache policy of every response, and not only of those that HTTP caches could store.
    const isHttpCacheable = requestContext.cache.policy !== undefined;
    requestContext.cache.policy = UNRESTRICTED;
    try {
      return this.#outcomeOf(
        await this.parts.server.executeOperation({ ...request, extensions, http }, { contextValue }),
      );
    } catch (error) {
      // This is how a plugin's `unexpectedErrorProcessingRequest` chooses what the client is told.
      throw error instanceof GraphQLError ? thrownByPlugin(error) : error;
    } finally {
      if (!isHttpCacheable) requestContext.cache.policy = undefined;
    }
  }

  /** Runs the request as the plugins have left it. Apollo Server calls it as its gateway's executor. */
  async execute(): Promise<ExecutionResult> {
    const { requestContext, transport } = this;
    const { execute, config, logger, warnOnce } = this.parts;
    const { request, document, source = '', overallCachePolicy, contextValue } = this.#context as ApolloRequestContext;
    // Policies and data sources see what plugins have added to the context.
    requestContext.userContext = contextValue;
    if (request.query !== source)
      warnOnce('a plugin changed request.query after requestDidStart, which has no effect, as in Apollo Server');

    try {
      requestContext.client.headers = editedHeaders(requestContext.client.headers, request.http?.headers ?? []);
      const edited = readRequest({ ...request, query: textToRun(document as DocumentNode, source) });
      const canDefer = transport.canDefer && (config.deferWithPlugins || !this.listeners.some(readsResponse));
      this.#outcome = await execute(this.graph, edited, { ...transport, canDefer, wantsText: false }, requestContext);
    } catch (error) {
      this.#requestError = toRequestError(error, logger, requestContext.requestId);
      return { errors: this.#requestError.errors.map(asGraphQLError) };
    }

    const outcome = this.#outcome;
    const fetched = outcome.kind === 'result' ? requestContext.cache.policy : undefined;
    restrictOverall(overallCachePolicy, fetched ?? UNCACHEABLE);
    if (outcome.kind === 'events') return { data: null };
    return { ...outcome.result, errors: outcome.result.errors?.map(asGraphQLError) };
  }

  /** Apollo Server parses and validates with no limits, so the client's document is held to them first. */
  #enforceLimits(request: GraphQLRequest): void {
    // A plugin may supply the document, from a store of its own.
    if (request.query === undefined) return;
    try {
      this.requestContext.trace.operation = operationOf(this.graph, request, this.transport);
    } catch (error) {
      // Plugins expect to hear of these errors, and may correct them, so they are left for Apollo Server to find again.
      const isLeft =
        error instanceof InvalidDocument || (error as RequestError).code === 'OPERATION_RESOLUTION_FAILURE';
      if (!isLeft) throw error;
    }
  }

  /** Apollo Server takes a gateway's result for the whole response, and a cache would keep the first part as that. */
  #showIncrementalBody(): void {
    const { response } = this.#context as ApolloRequestContext;
    if (this.#outcome?.kind !== 'parts' || response.body?.kind !== 'single') return;
    const outcome = { ...this.#outcome, result: response.body.singleResult };
    const { result, payloads } = incrementalOf(outcome, this.transport.deferFormat);
    const subsequentResults = this.#throughHooks(payloads);
    response.body = {
      kind: 'incremental',
      initialResult: result,
      subsequentResults,
    } as unknown as GraphQLResponse['body'];
  }

  async *#throughHooks(payloads: AsyncIterable<SubsequentPayload>): AsyncGenerator<SubsequentPayload> {
    const context = this.#context as never;
    for await (const payload of payloads) {
      for (const part of [...(payload.incremental ?? []), ...(payload.completed ?? [])]) {
        const errors = part.errors?.map(asGraphQLError);
        if (!errors) continue;
        await Promise.all(this.listeners.map((each) => each.didEncounterSubsequentErrors?.(context, errors)));
        part.errors = errors.map((error) => error.toJSON());
      }
      await Promise.all(this.listeners.map((each) => each.willSendSubsequentPayload?.(context, payload as never)));
      yield payload;
    }
  }

  #outcomeOf({ http, body }: GraphQLResponse): Outcome {
    const { requestContext } = this;
    const outcome = this.#outcome;
    const status = checkedStatus(http.status);
    addResponseHeaders(requestContext.response, http.headers);

    const { overallCachePolicy } = this.#context as ApolloRequestContext;
    requestContext.cache.policy = stricter(
      requestContext.cache.policy,
      policyFromOverall(overallCachePolicy, outcome !== undefined),
    );
    // `Vary` cannot name whatever a plugin computed its headers from.
    if (requestContext.client.headers !== requestContext.client.receivedHeaders)
      requestContext.cache.policy = stricter(requestContext.cache.policy, { scope: 'private', maxAge: Infinity });

    if (body.kind === 'single' && body.singleResult.data === undefined)
      throw requestErrorOf(body.singleResult, status, this.#requestError);
    requestContext.response.status = status;
    if (body.kind === 'incremental') {
      if (!this.transport.canDefer) throw new Error('A plugin answered in parts, which the client does not accept.');
      return { kind: 'incremental', result: body.initialResult, payloads: body.subsequentResults };
    }

    const result = body.singleResult;
    if (outcome?.kind !== 'events' || result.data !== null) return { kind: 'result', result };
    // The events would go around a plugin that has turned the start of its subscription into a failure.
    if (!result.errors?.length && (status ?? 200) < 300) return outcome;
    const errors = result.errors ?? [codedError('BAD_REQUEST', 'A plugin rejected the subscription.')];
    throw requestErrorOf({ ...result, errors }, status, undefined);
  }
}

/** Each of these hooks is shown the result, or its errors, and may change them. */
function readsResponse(listener: RequestListener): boolean {
  return Boolean(listener.willSendResponse ?? listener.didEncounterErrors ?? listener.executionDidStart);
}

function asGraphQLError({ message, path, extensions, locations }: GraphQLFormattedError): GraphQLError {
  // Apollo Server reads a status from `extensions.http`, which a subgraph must not choose.
  const { http, ...others } = extensions ?? {};
  return Object.assign(new GraphQLError(message, { path, extensions: others }), { locations });
}

function thrownByPlugin(error: GraphQLError): RequestError {
  const { http, code = 'INTERNAL_SERVER_ERROR', ...others } = error.extensions;
  const errors = [{ ...error.toJSON(), extensions: { code, ...others } }];
  const status = (http as { status?: number } | undefined)?.status ?? (String(code).startsWith('GRAPHQL_') ? 400 : 500);
  return requestErrorOf({ errors }, checkedStatus(status), undefined);
}
