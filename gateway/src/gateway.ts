import type { ApolloServerPlugin } from '@apollo/server';
import type { Logger } from '@braid/runtime';
import { startTracer } from '@braid/tracing';
import { OperationTypeNode } from 'graphql';
import { mergeHooks } from './config/hooks.js';
import type { GatewayConfig } from './config/schema.js';
import { admit, type Executor } from './executor/admit.js';
import { executeMutation, executeQuery, Execution } from './executor/execute.js';
import { LiveGraph } from './executor/live-graph.js';
import { Policies, warnOfMissingPolicies } from './executor/policies.js';
import { SubscriptionManager } from './executor/subscription-manager.js';
import { PersistedDocuments } from './operation/persisted.js';
import { Load } from './request/overload.js';
import { TokenVerifier } from './server/authenticate.js';
import { loadPlugins } from './server/plugins/load.js';
import type { Pipeline, TransportHooks } from './server/plugins/pipeline.js';
import { chargeRateLimit, type Buckets } from './server/rate-limit.js';
import { openSharedState } from './server/shared-state.js';
import { contextCreator, type ContextCreator } from './server/user-context.js';
import { SubgraphPool } from './subgraph/pool.js';
import type { BuildService } from './supergraph/life-cycle.js';
import type { UsageReport } from './supergraph/registry-client.js';
import { fixedSource, type SupergraphSource } from './supergraph/source.js';
import { Metrics } from './telemetry/metrics.js';
import { createObserver } from './telemetry/observe.js';
import { UsageReporter } from './telemetry/usage.js';

interface RequestParts {
  readonly observe: ReturnType<typeof createObserver>;
  readonly load: Load;
  readonly tokens: TokenVerifier | undefined;
  readonly createContext: ContextCreator | undefined;
  readonly documents: PersistedDocuments;
  /** The operation stages, inside Apollo Server's pipeline if there are plugins. */
  readonly executeOperation: Executor;
}

/** The first half of the request path. Every transport starts here, and plugins run only after it. */
function requestStages({ observe, load, tokens, createContext, documents, executeOperation }: RequestParts): Executor {
  return async (graph, request, transport, requestContext) => {
    const { client } = requestContext;
    // 1. Start the metrics, the trace and the usage report.
    const observation = observe?.(graph, request, requestContext);
    let isCounted = false;
    try {
      // 2. Shed load.
      load.take('requests');
      isCounted = true;
      // 3. Authenticate, and call the user's `context` function.
      const { authorization } = client.headers;
      if (tokens && authorization) client.identity = await tokens.identify(authorization);
      if (createContext) requestContext.userContext = await createContext(requestContext);
      // 4. Look up a persisted query.
      const query = documents.textOf(request);
      const resolved = query === request.query ? request : { ...request, query };

      const outcome = await executeOperation(graph, resolved, transport, requestContext);
      return observation ? observation.succeeded(outcome) : outcome;
    } catch (error) {
      observation?.failed(error);
      throw error;
    } finally {
      if (isCounted) load.release('requests');
    }
  };
}

interface OperationParts {
  readonly config: GatewayConfig;
  readonly logger: Logger;
  readonly policies?: Policies | undefined;
  readonly buckets: Buckets | undefined;
  readonly load: Load;
  readonly subscriptions: SubscriptionManager;
}

/** The second half of the request path. It is what Apollo Server calls as its gateway's executor. */
function operationStages({ config, logger, policies, buckets, load, subscriptions }: OperationParts): Executor {
  return async (graph, request, transport, requestContext) => {
    // 5. Parse, validate, coerce variables, authorize, normalize and check the cost.
    const admitted = policies
      ? await policies.admit(() => admit(graph, request, transport, requestContext, config))
      : admit(graph, request, transport, requestContext, config);
    const { operation, variant, cost } = admitted;
    const { cache, trace } = requestContext;
    graph.dataSources?.describe(request, transport, admitted);
    if (variant.isGuarded) cache.policy &&= { ...cache.policy, scope: 'private' };
    // 6. Charge the rate limit.
    if (buckets)
      await chargeRateLimit(
        buckets,
        config.rateLimit,
        requestContext,
        cost + (variant.plans ? 0 : variant.planningCost),
      );
    // A subscription's trace lasts as long as it does, and must not keep an old graph in memory.
    trace.admitted = { cost, variables: admitted.variables };
    // 7. Plan.
    const plans = variant.plans ?? (await variant.plan());
    // 8. Fetch from the subgraphs, and project the response.
    switch (operation.kind) {
      case OperationTypeNode.QUERY:
        return await executeQuery(new Execution(admitted, logger), plans[0], variant.projection, transport.wantsText);
      case OperationTypeNode.MUTATION:
        return await executeMutation(new Execution(admitted, logger), plans, variant.projection);
      case OperationTypeNode.SUBSCRIPTION: {
        // With no plan, the one root field was skipped or denied, and no event can follow.
        if (plans.length === 0)
          return await executeQuery(new Execution(admitted, logger), undefined, variant.projection);
        load.check('subscriptions');
        const opening = await graph.dataSources?.open(admitted);
        if (opening && 'errors' in opening) return { kind: 'events', start: (sink) => sink.end(opening.errors) };
        return { kind: 'events', start: (sink) => subscriptions.subscribe(request, { ...admitted, opening }, sink) };
      }
    }
  };
}

export interface EngineOptions {
  /** The SDL, or where to get it. */
  readonly supergraph: string | SupergraphSource;
  readonly config: GatewayConfig;
  readonly logger: Logger;
  /** Apollo Server plugins, besides those that the config names. */
  readonly plugins?: readonly ApolloServerPlugin[];
  /** Makes each subgraph's data source, as in Apollo's gateway. It gets the request's `userContext` on every fetch. */
  readonly buildService?: BuildService;
  /** Takes, every few seconds, which parts of the schema were used. */
  readonly reportUsage?: (report: UsageReport) => Promise<void>;
}

/** The gateway without its ports. */
export interface Engine {
  readonly live: LiveGraph;
  readonly subscriptions: SubscriptionManager;
  readonly load: Load;
  /** Kept only when there is an admin port to show them on. */
  readonly metrics: Metrics | undefined;
  /** The whole request path. */
  readonly execute: Executor;
  readonly plugins: TransportHooks | undefined;
}

/** Registers a clean-up. They run in reverse order. */
export type OnStop = (cleanUp: () => unknown) => void;

export async function assembleEngine(options: EngineOptions, onStop: OnStop): Promise<Engine> {
  const { supergraph, config, logger } = options;
  const hooks = mergeHooks(config.hooks, options);
  const documents = await PersistedDocuments.open(config.persistedQueries);
  const extensions = await loadPlugins(config.plugins, hooks.plugins);
  const tracer = await startTracer('gateway', process.env, config.tracing.endpoint, logger);
  onStop(() => tracer?.stop());
  const { redis, buckets, cache, close } = await openSharedState(config, logger);
  onStop(close);
  const subgraphs = new SubgraphPool(config);
  onStop(() => subgraphs.close());
  const source = typeof supergraph === 'string' ? fixedSource(supergraph) : supergraph;
  const dataSourcesOf =
    hooks.buildService &&
    (await import('./executor/data-sources.js')).DataSources.builder(hooks.buildService, {
      pool: subgraphs,
      config,
      logger,
    });
  const live = await LiveGraph.open({ source, subgraphs, cache, dataSourcesOf, config, logger });
  onStop(() => live.close());
  const usage = options.reportUsage && new UsageReporter(options.reportUsage, config, logger);
  onStop(() => usage?.close());

  const load = new Load(config.overload);
  const subscriptions = new SubscriptionManager(live, load, config, logger);
  const policies = hooks.policies && new Policies(hooks.policies, logger);
  warnOfMissingPolicies(live.current.supergraph, hooks.policies, logger);
  live.onSwap((graph) => warnOfMissingPolicies(graph.supergraph, hooks.policies, logger));
  const executeOperation = operationStages({ config, logger, policies, buckets, load, subscriptions });

  // With no plugin, Apollo Server's pipeline would change no response and only slow each one; see docs/executor.md.
  let plugins: Pipeline | undefined;
  if (extensions.plugins.length > 0 || extensions.validationRules.length > 0) {
    const { startPipeline } = await import('./server/plugins/pipeline.js');
    plugins = await startPipeline(extensions, executeOperation, live, config, logger);
    onStop(plugins.stop);
  }

  const tokens = config.auth.jwt.length > 0 ? new TokenVerifier(config.auth.jwt, logger) : undefined;
  if (!tokens && live.current.supergraph.accessRules.size > 0) {
    logger.warn('the supergraph uses @authenticated or @requiresScopes, which nobody can meet until auth.jwt is set');
  }
  const metrics = config.adminPort === undefined ? undefined : new Metrics({ live, subscriptions, load, cache, redis });
  const observe = createObserver({ metrics, tracer, usage, logger });
  const execute = requestStages({
    observe,
    load,
    tokens,
    createContext: hooks.context && contextCreator(hooks.context, logger),
    documents,
    executeOperation: plugins?.execute ?? executeOperation,
  });
  return { live, subscriptions, load, metrics, execute, plugins };
}
