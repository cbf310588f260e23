import { buildOperationContext, type GatewayConfig as ApolloGatewayConfig } from '@apollo/gateway';
import { prettyFormatQueryPlan } from '@apollo/query-planner';
import type { GatewayExecutionResult, GatewayGraphQLRequestContext } from '@apollo/server-gateway-interface';
import type { Logger } from '@braid/runtime';
import { getVariableValues, OperationTypeNode, type GraphQLSchema } from 'graphql';
import type { GatewayConfig } from './config/schema.js';
import { admit, type Admitted } from './executor/admit.js';
import { DataSources } from './executor/data-sources.js';
import { executeMutation, executeQuery, Execution } from './executor/execute.js';
import type { Graph } from './executor/live-graph.js';
import type { SingleResult } from './executor/outcome.js';
import { Policies, warnOfMissingPolicies } from './executor/policies.js';
import { PlanCache } from './planner/plan-cache.js';
import type { Plan } from './planner/plan.js';
import { UNRESTRICTED } from './request/cache-policy.js';
import { RequestContext, type TransportCapabilities } from './request/context.js';
import { RequestError } from './request/errors.js';
import { queryPlanOf } from './server/apollo/query-plan.js';
import { ApolloResults, rejection } from './server/apollo/results.js';
import { configInsideApolloServer, proxyVariablesAsApollo, type BraidSettings } from './server/apollo/settings.js';
import { Spans } from './server/apollo/spans.js';
import { TokenVerifier } from './server/authenticate.js';
import { textToRun } from './server/plugins/document-edits.js';
import { restrictOverall } from './server/plugins/response-edits.js';
import { openSharedState, type SharedState } from './server/shared-state.js';
import { forwardedHeaders } from './subgraph/header-rules.js';
import { SubgraphPool } from './subgraph/pool.js';
import { GatewayLifeCycle, type ApolloLogger } from './supergraph/life-cycle.js';
import { loadSupergraphForApolloServer } from './supergraph/supergraph.js';

export type BraidGatewayConfig = ApolloGatewayConfig & {
  /** Turns on settings of Braid's. Each one that is left out stays as it is in Apollo's gateway. */
  braid?: BraidSettings;
};

/** Apollo Server takes one whole result from a gateway, and has rejected a mutation by GET already. */
const TRANSPORT: TransportCapabilities = { method: 'POST', canMutate: true, canDefer: false, canSubscribe: false };
const ORIGIN = 'The supergraph';

class ApolloExecution extends Execution {
  readonly explainsMissingEntities = true;
}

/** Apollo's gateway with Braid's planner, executor and subgraph client. Give it to Apollo Server as its `gateway`. */
export class BraidGateway extends GatewayLifeCycle {
  readonly #options: ApolloGatewayConfig | undefined;
  readonly #config: GatewayConfig;
  readonly #logger: Logger;
  readonly #pool: SubgraphPool;
  readonly #spans: Spans;
  readonly #results: ApolloResults;
  readonly #tokens: TokenVerifier | undefined;
  readonly #policies: Policies | undefined;
  readonly #readsHeaders: boolean;
  readonly #exposesPlans: boolean;
  #shared: Promise<SharedState> | undefined = undefined;
  #cache: Graph['cache'] = undefined;
  #graph: Graph | undefined = undefined;
  #running = 0;
  #isStopped = false;

  constructor(options?: BraidGatewayConfig) {
    super(options);
    const config = configInsideApolloServer(options?.braid, options?.experimental_approximateQueryPlanStoreMiB);
    this.#options = options;
    this.#config = config;
    this.#logger = loggerFor(this.apolloLogger);
    this.#pool = new SubgraphPool(config, proxyVariablesAsApollo(process.env));
    this.#spans = new Spans(options?.telemetry);
    this.#results = new ApolloResults(this.#spans);
    this.#tokens = config.auth.jwt.length > 0 ? new TokenVerifier(config.auth.jwt, this.#logger) : undefined;
    this.#policies = config.hooks?.policies && new Policies(config.hooks.policies, this.#logger);
    this.#readsHeaders = this.#tokens !== undefined || forwardedHeaders(config).length > 0;
    this.#exposesPlans = options?.__exposeQueryPlanExperimental ?? process.env.NODE_ENV !== 'production';

    this.readSupergraphsWith({
      take: (sdl) => this.#serve(sdl),
      subgraphsOf: (sdl) =>
        loadSupergraphForApolloServer(sdl, ORIGIN).subgraphs.map(({ name, url }) => ({
          name,
          url: [config.subgraphs[name]?.url ?? url].flat()[0],
        })),
    });
    this.executor = (incoming) => this.#spans.request(incoming, () => this.#execute(incoming));
  }

  override async load(...options: Parameters<GatewayLifeCycle['load']>): ReturnType<GatewayLifeCycle['load']> {
    // A cache must be there before the first supergraph. Without one, the manager starts at once, as Apollo's does.
    if (this.#config.cache.enabled)
      this.#cache = (await (this.#shared ??= openSharedState(this.#config, this.#logger))).cache;
    try {
      return await super.load(...options);
    } catch (error) {
      if (!this.#graph) await this.#close();
      throw error;
    }
  }

  /** Operations that are running go on to their end, as in Apollo's gateway. The connections close after the last. */
  override async stop(): Promise<void> {
    await super.stop();
    if (!this.#graph || this.#isStopped) return;
    this.#isStopped = true;
    if (this.#running === 0) await this.#close();
  }

  async #close(): Promise<void> {
    (await this.#shared)?.close();
    await this.#pool.close();
  }

  #serve(sdl: string): GraphQLSchema {
    const config = this.#config;
    const supergraph = loadSupergraphForApolloServer(sdl, ORIGIN);
    const dataSources = new DataSources(supergraph, {
      pool: this.#pool,
      config,
      logger: this.#logger,
      reader: this.#results,
      dataSourceOf: (subgraph) => this.dataSourceOf(subgraph),
    });
    if (!this.#tokens && supergraph.accessRules.size > 0)
      this.#logger.warn('the supergraph has access rules, which nobody can meet until braid.auth.jwt is set');
    warnOfMissingPolicies(supergraph, config.hooks?.policies, this.#logger);
    const operations = new PlanCache(supergraph, config);
    this.#graph = { supergraph, operations, subgraphs: dataSources.subgraphs, cache: this.#cache, dataSources };
    return supergraph.api;
  }

  async #execute(incoming: GatewayGraphQLRequestContext): Promise<GatewayExecutionResult> {
    const graph = this.#graph;
    if (!graph) throw new Error('The gateway has no supergraph yet. Call load first, or start Apollo Server.');
    const { request, document, source = request.query ?? '' } = incoming;
    const { operationName, variables } = request;
    // This throws the error that Apollo Server expects for an operation name that is missing or unknown.
    const describeOperation = (): ReturnType<typeof buildOperationContext> =>
      buildOperationContext({ schema: graph.supergraph.api, operationDocument: document, operationName });
    const operation = incoming.operation ?? describeOperation().operation;
    if (operation.operation === OperationTypeNode.SUBSCRIPTION)
      throw new Error('Apollo Server cannot serve the subscriptions of a gateway. Use createGateway or the command.');

    const headers = this.#readsHeaders ? Object.fromEntries(request.http?.headers ?? []) : {};
    const requestContext = new RequestContext('', headers);
    requestContext.incoming = incoming;
    requestContext.userContext = incoming.context;
    if (graph.cache) requestContext.cache.policy = UNRESTRICTED;

    this.#running++;
    try {
      if (this.#tokens && headers.authorization)
        requestContext.client.identity = await this.#tokens.identify(headers.authorization);
      const graphQLRequest = {
        query: textToRun(document, source),
        operationName: operationName || undefined,
        variables: variables ?? undefined,
        documentId: undefined,
        extensions: undefined,
      };
      const admitRequest = (): Admitted => admit(graph, graphQLRequest, TRANSPORT, requestContext, this.#config);
      const admitted = this.#policies ? await this.#policies.admit(admitRequest) : admitRequest();
      const plans = admitted.variant.plans ?? (await admitted.variant.plan());
      const shownPlan = this.#showPlan(admitted, plans, describeOperation);

      const execution = new ApolloExecution(admitted, this.#logger);
      const { projection } = admitted.variant;
      const outcome = await (operation.operation === OperationTypeNode.MUTATION
        ? executeMutation(execution, plans, projection)
        : executeQuery(execution, plans[0], projection));

      describeResponse(admitted, incoming);
      const result = this.#results.write((outcome as SingleResult).result, requestContext);
      return shownPlan
        ? { ...result, extensions: { ...result.extensions, __queryPlanExperimental: shownPlan } }
        : result;
    } catch (error) {
      if (!(error instanceof RequestError)) throw error;
      // Apollo Server knows an error in a variable by its node, which Braid's errors do not keep.
      const { variableDefinitions = [] } = operation;
      const { errors } = getVariableValues(graph.supergraph.api, variableDefinitions, variables ?? {});
      return error.code === 'BAD_USER_INPUT' && errors ? { errors } : rejection(error);
    } finally {
      if (--this.#running === 0 && this.#isStopped) await this.#close();
    }
  }

  /** Gives the plan to whoever asked for it. It returns what the client should be shown, if anything. */
  #showPlan(
    { requestContext, variant }: Admitted,
    plans: readonly Plan[],
    describeOperation: () => ReturnType<typeof buildOperationContext>,
  ): unknown {
    const incoming = requestContext.incoming as GatewayGraphQLRequestContext;
    const { experimental_didResolveQueryPlan: didResolve, debug } = this.#options ?? {};
    const headers = incoming.request.http?.headers;
    const isAskedFor = this.#exposesPlans && Boolean(headers?.get('apollo-query-plan-experimental'));
    if (!didResolve && !debug && !isAskedFor) return undefined;

    const queryPlan = queryPlanOf(plans, variant.projection);
    const serviceMap = this.dataSourcesByName();
    didResolve?.({ queryPlan, serviceMap, operationContext: describeOperation(), requestContext: incoming });
    const text = (debug || isAskedFor) && queryPlan.node && prettyFormatQueryPlan(queryPlan);
    if (debug && text) this.apolloLogger.debug(text);
    if (!isAskedFor) return undefined;
    const format = headers?.get('apollo-query-plan-experimental-format') ?? 'prettified';
    return format === 'internal' ? queryPlan : (format === 'prettified' && text) || true;
  }
}

/** Tells Apollo Server what Braid's settings add to a response: headers that are passed up, and limits on caching it. */
function describeResponse({ requestContext, variant }: Admitted, incoming: GatewayGraphQLRequestContext): void {
  const { overallCachePolicy, response } = incoming;
  if (requestContext.cache.policy) restrictOverall(overallCachePolicy, requestContext.cache.policy);
  if (variant.isGuarded) overallCachePolicy?.restrict({ scope: 'PRIVATE' });
  for (const [name, values] of Object.entries(requestContext.response.headers))
    for (const value of [values].flat()) response?.http?.headers.append(name, value);
}

/** Braid's parts log in pino's way, with details before the message. Apollo's loggers take one line of text. */
function loggerFor(logger: ApolloLogger): Logger {
  const at =
    (level: keyof ApolloLogger) =>
    (details: unknown, message?: string): void => {
      const text = JSON.stringify(details, (_key, value) => (value instanceof Error ? value.message : value));
      logger[level](message === undefined ? String(details) : `${message} ${text}`);
    };
  return { debug: at('debug'), info: at('info'), warn: at('warn'), error: at('error') } as unknown as Logger;
}
