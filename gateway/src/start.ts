import { createServer, type RequestListener } from 'node:http';
import type { ApolloServerPlugin } from '@apollo/server';
import { listen, type Logger } from '@braid/runtime';
import type { GatewayConfig } from './config/schema.js';
import { createExecutor } from './execute/executor.js';
import { LiveGraph } from './execute/live-graph.js';
import { explain, type ExplainRequest } from './explain/explain.js';
import type { Explanation } from './explain/explanation.js';
import { Subgraphs } from './fetch/subgraph/subgraphs.js';
import { adminRoutes, type GatewayStatus } from './http/admin-routes.js';
import { OriginPolicy } from './http/origins.js';
import { publicRoutes } from './http/routes.js';
import type { Service } from './http/service.js';
import { serveWebSockets } from './http/sockets.js';
import { loadPlugins } from './plugins/load.js';
import { UsageReporter, type UsageReport } from './registry/usage.js';
import { Hub } from './subscribe/hub.js';
import { fixedSource, type SupergraphSource } from './supergraph/source.js';

export interface GatewayOptions {
  /** The SDL, or where to get it. */
  readonly supergraph: string | SupergraphSource;
  readonly config: GatewayConfig;
  readonly logger: Logger;
  /** Apollo Server plugins, besides those that the config names. */
  readonly plugins?: readonly ApolloServerPlugin[];
  /** Takes, every few seconds, which parts of the schema were used. */
  readonly reportUsage?: (report: UsageReport) => Promise<void>;
  /** Answers what the gateway's own routes on the admin port do not. */
  readonly adminFallback?: RequestListener;
}

export interface RunningGateway {
  /** Ends in /graphql. */
  readonly url: string;
  readonly adminUrl: string | undefined;
  status(): GatewayStatus;
  explain(request: ExplainRequest): Promise<Explanation>;
  /** Lets running requests end, and tells subscribers to subscribe again. */
  stop(): Promise<void>;
}

export async function startGateway(options: GatewayOptions): Promise<RunningGateway> {
  const cleanUps: (() => unknown)[] = [];
  let stopping: Promise<void> | undefined;
  const stop = (): Promise<void> =>
    (stopping ??= (async () => {
      for (const cleanUp of cleanUps.reverse()) await cleanUp();
    })());

  try {
    return { ...(await assemble(options, (cleanUp) => cleanUps.push(cleanUp))), stop };
  } catch (error) {
    await stop();
    throw error;
  }
}

/** What is handed to `onStop` runs in reverse order. */
async function assemble(
  options: GatewayOptions,
  onStop: (cleanUp: () => unknown) => void,
): Promise<Omit<RunningGateway, 'stop'>> {
  const { supergraph, config, logger } = options;
  const subgraphs = new Subgraphs(config);
  onStop(() => subgraphs.close());
  const source = typeof supergraph === 'string' ? fixedSource(supergraph) : supergraph;
  const live = await LiveGraph.open({ source, subgraphs, config, logger });
  onStop(() => live.close());

  const hub = new Hub(live, config, logger);
  const usage = options.reportUsage && new UsageReporter(options.reportUsage, config.registry.usageMs, logger);
  onStop(() => usage?.close());
  let execute = createExecutor({
    config,
    logger,
    didAdmit: (admitted) => usage?.record(admitted),
    subscribe: (...args) => hub.subscribe(...args),
  });

  // With no plugin, Apollo Server's pipeline would change no reply and only slow each one; see docs/executor.md.
  const plugins = [...(await loadPlugins(config.plugins)), ...(options.plugins ?? [])];
  if (plugins.length > 0) {
    const { startPipeline } = await import('./plugins/pipeline.js');
    const pipeline = await startPipeline(plugins, execute, live, config, logger);
    onStop(() => pipeline.stop());
    execute = pipeline.execute;
  }

  const status = (): GatewayStatus => ({
    supergraph: live.current.supergraph.id,
    prepared: live.current.operations.size,
    subscriptions: hub.size,
  });
  const explainHere = (request: ExplainRequest): Promise<Explanation> =>
    explain(live.current, request, execute, config);
  const routes = adminRoutes({ config, logger, status, explain: explainHere, fallback: options.adminFallback });
  const { host, port, adminPort } = config;
  const admin = adminPort === undefined ? undefined : await listen(createServer(routes), { host, port: adminPort });
  onStop(() => admin?.drain());

  let isReady = true;
  const service: Service = {
    config,
    logger,
    origins: new OriginPolicy(config),
    execute: (request, channel, caller) => execute(live.current, request, channel, caller),
  };
  const server = createServer(publicRoutes(service, () => isReady));
  const listener = await listen(server, { host, port });
  const drainWebSockets = serveWebSockets(server, service);
  onStop(() => {
    isReady = false;
    hub.close();
    drainWebSockets();
    return listener.drain();
  });

  return { url: `${listener.origin}/graphql`, adminUrl: admin?.origin, status, explain: explainHere };
}
