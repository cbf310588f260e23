import { createServer, type RequestListener } from 'node:http';
import type { ExplainRequest, Explanation } from '@braid/registry-client';
import { listen } from '@braid/runtime';
import { assembleEngine, type Engine, type EngineOptions, type OnStop } from './gateway.js';
import { addressReader } from './request/client-address.js';
import { explain } from './server/explain.js';
import { adminRoutes, type GatewayStatus } from './server/http/admin-routes.js';
import { invalidateCache } from './server/http/invalidation.js';
import { publicRoutes } from './server/http/routes.js';
import { OriginPolicy } from './server/origins.js';
import type { Service } from './server/service.js';
import { connectionParamsReader } from './server/websocket/connection-params.js';
import { serveWebSockets } from './server/websocket/upgrade.js';
import { scraperOf } from './telemetry/worker-metrics.js';

export interface GatewayOptions extends EngineOptions {
  /** Answers what the gateway's own routes on the admin port do not. */
  readonly adminFallback?: RequestListener;
  /** More for /metrics, in Prometheus's text format, from whatever else runs in this process. */
  readonly moreMetrics?: () => Promise<string>;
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

/** A client that sends its request slowly holds a socket for no longer than this. */
const HEADERS_TIMEOUT_MS = 20_000;

export async function startGateway(options: GatewayOptions): Promise<RunningGateway> {
  const cleanUps: (() => unknown)[] = [];
  const onStop: OnStop = (cleanUp) => cleanUps.unshift(cleanUp);
  let stopping: Promise<void> | undefined;
  const stop = (): Promise<void> =>
    (stopping ??= (async () => {
      for (const cleanUp of cleanUps) await cleanUp();
    })());

  try {
    const engine = await assembleEngine(options, onStop);
    const admin = await serveAdmin(engine, options, onStop);
    return { url: await servePublic(engine, options, onStop), ...admin, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}

async function servePublic(
  { live, subscriptions, load, execute, plugins }: Engine,
  { config, logger }: GatewayOptions,
  onStop: OnStop,
): Promise<string> {
  const service: Service = {
    config,
    logger,
    load,
    plugins,
    origins: new OriginPolicy(config),
    readConnectionParams: connectionParamsReader(config, logger),
    addressOf: addressReader(config.trustedProxies),
    subgraph: (name) => live.current.subgraphs.get(name),
    execute: (request, transport, requestContext) => execute(live.current, request, transport, requestContext),
  };
  let isReady = true;
  const requestTimeout = HEADERS_TIMEOUT_MS + config.fetch.uploadTimeoutMs;
  const server = createServer(
    { headersTimeout: HEADERS_TIMEOUT_MS, requestTimeout },
    publicRoutes(service, () => isReady),
  );
  const listener = await listen(server, config);
  const drainWebSockets = serveWebSockets(server, service);
  onStop(() => {
    isReady = false;
    subscriptions.close();
    drainWebSockets();
    return listener.drain();
  });
  return `${listener.origin}/graphql`;
}

async function serveAdmin(
  engine: Engine,
  options: GatewayOptions,
  onStop: OnStop,
): Promise<Omit<RunningGateway, 'url' | 'stop'>> {
  const { live, subscriptions, metrics } = engine;
  const { config, logger, adminFallback, moreMetrics } = options;
  const inspection: Pick<RunningGateway, 'status' | 'explain'> = {
    status: () => ({
      supergraph: live.current.supergraph.id,
      prepared: live.current.operations.size,
      subscriptions: subscriptions.size,
    }),
    explain: (request) => explain(live.current, request, engine.execute, config),
  };
  if (config.adminPort === undefined || !metrics) return { ...inspection, adminUrl: undefined };

  const scrape = scraperOf(metrics.registry);
  const allMetrics = async (): Promise<string> => (await Promise.all([scrape(), moreMetrics?.() ?? ''])).join('');
  const invalidate = (body: unknown): Promise<void> =>
    invalidateCache(live.current.cache, live.current.supergraph, body);
  const routes = adminRoutes({
    ...inspection,
    invalidate,
    config,
    logger,
    metrics: allMetrics,
    fallback: adminFallback,
  });
  const listener = await listen(createServer(routes), { host: config.host, port: config.adminPort });
  onStop(() => listener.drain());
  return { ...inspection, adminUrl: listener.origin };
}
