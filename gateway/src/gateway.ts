import type { ApolloServerPlugin } from '@apollo/server';
import type { Logger } from '@braid/runtime';
import { startTracer } from '@braid/tracing';
import type { GatewayConfig } from './config/schema.js';
import { createExecutor, type Executor } from './executor/executor.js';
import { LiveGraph } from './executor/live-graph.js';
import { SubscriptionManager } from './executor/subscription-manager.js';
import { PersistedDocuments } from './operation/persisted.js';
import { Load } from './request/overload.js';
import { TokenVerifier } from './server/authenticate.js';
import { behindEntrance } from './server/entrance.js';
import { loadPlugins } from './server/plugins/load.js';
import type { TransportHooks } from './server/plugins/pipeline.js';
import { openSharedState } from './server/shared-state.js';
import { SubgraphPool } from './subgraph/pool.js';
import { fixedSource, type SupergraphSource } from './supergraph/source.js';
import { Metrics } from './telemetry/metrics.js';
import { watched } from './telemetry/observe.js';
import { UsageReporter, type UsageReport } from './telemetry/usage.js';

export interface EngineOptions {
  /** The SDL, or where to get it. */
  readonly supergraph: string | SupergraphSource;
  readonly config: GatewayConfig;
  readonly logger: Logger;
  /** Apollo Server plugins, besides those that the config names. */
  readonly plugins?: readonly ApolloServerPlugin[];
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
  readonly execute: Executor;
  readonly plugins: TransportHooks | undefined;
}

/** Registers a clean-up. They run in reverse order. */
export type OnStop = (cleanUp: () => unknown) => void;

export async function assembleEngine(options: EngineOptions, onStop: OnStop): Promise<Engine> {
  const { supergraph, config, logger } = options;
  const documents = await PersistedDocuments.open(config.persistedQueries);
  const extensions = await loadPlugins(config.plugins, options.plugins);
  const tracer = await startTracer('gateway', process.env, config.tracing.endpoint, logger);
  onStop(() => tracer?.stop());
  const { redis, buckets, cache, close } = await openSharedState(config, logger);
  onStop(close);
  const subgraphs = new SubgraphPool(config);
  onStop(() => subgraphs.close());
  const source = typeof supergraph === 'string' ? fixedSource(supergraph) : supergraph;
  const live = await LiveGraph.open({ source, subgraphs, cache, config, logger });
  onStop(() => live.close());
  const usage = options.reportUsage && new UsageReporter(options.reportUsage, config.registry.usageMs, logger);
  onStop(() => usage?.close());

  const load = new Load(config.overload);
  const subscriptions = new SubscriptionManager(live, load, config, logger);
  let execute = createExecutor({
    config,
    logger,
    buckets,
    load,
    didAdmit: (admitted) => usage?.record(admitted),
    subscribe: (request, admitted, sink) => subscriptions.subscribe(request, admitted, sink),
  });

  // With no plugin, Apollo Server's pipeline would change no reply and only slow each one; see docs/executor.md.
  let plugins: TransportHooks | undefined;
  if (extensions.plugins.length > 0 || extensions.validationRules.length > 0) {
    const { startPipeline } = await import('./server/plugins/pipeline.js');
    const pipeline = await startPipeline(extensions, execute, live, config, logger);
    onStop(() => pipeline.stop());
    execute = pipeline.execute;
    plugins = pipeline;
  }

  const tokens = config.auth.jwt.length > 0 ? new TokenVerifier(config.auth.jwt, logger) : undefined;
  if (!tokens && live.current.supergraph.accessRules.size > 0) {
    logger.warn('the supergraph uses @authenticated or @requiresScopes, which nobody can meet until auth.jwt is set');
  }
  const metrics = config.adminPort === undefined ? undefined : new Metrics({ live, subscriptions, load, cache, redis });
  execute = watched(behindEntrance(execute, { load, tokens, documents }), { metrics, tracer, logger });
  return { live, subscriptions, load, metrics, execute, plugins };
}
