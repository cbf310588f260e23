import { createServer, type IncomingMessage, type RequestListener, type ServerResponse } from 'node:http';
import type { Duplex } from 'node:stream';
import type { ExplainRequest, Explanation } from '@braid/registry-client';
import { ConfigError, listen } from '@braid/runtime';
import { mergeHooks, type Hooks } from './config/hooks.js';
import { assembleEngine, type Engine, type EngineOptions, type OnStop } from './gateway.js';
import { explain } from './server/explain.js';
import { adminRoutes, type GatewayStatus } from './server/http/admin-routes.js';
import { invalidateCache } from './server/http/invalidation.js';
import { publicRoutes } from './server/http/routes.js';
import { createService } from './server/service.js';
import { serveWebSockets } from './server/websocket/upgrade.js';
import { scraperOf } from './telemetry/worker-metrics.js';

export interface GatewayOptions extends EngineOptions, Pick<Hooks, 'context' | 'formatError' | 'policies'> {
  /** Answers what the gateway's own routes on the admin port do not. */
  readonly adminFallback?: RequestListener;
  /** More for /metrics, in Prometheus's text format, from whatever else runs in this process. */
  readonly moreMetrics?: () => Promise<string>;
}

/** The whole gateway, without a public port. Its functions may be passed on without their object. */
export interface GatewayHandler {
  /** A listener for `node:http`, or middleware. A request for a path that it does not serve goes to `next`, or gets a 404. */
  readonly handler: (request: IncomingMessage, response: ServerResponse, next?: () => void) => void;
  /** A listener for a server's `upgrade` event. It serves graphql-ws on every WebSocket that it is given. */
  readonly upgrade: (request: IncomingMessage, socket: Duplex, head: Buffer) => void;
  readonly adminUrl: string | undefined;
  readonly status: () => GatewayStatus;
  readonly explain: (request: ExplainRequest) => Promise<Explanation>;
  /** Lets running requests end, and tells subscribers to subscribe again. */
  readonly stop: () => Promise<void>;
}

/** Who has the public port. */
export interface Host {
  /** False where the port is the gateway's own, so that it knows the whole path of each request. */
  readonly isMounted: boolean;
  /** Settles when the requests that are running have ended. */
  drain(): Promise<void>;
}

export async function openHandler(options: GatewayOptions, host: Host): Promise<GatewayHandler> {
  const cleanUps: (() => unknown)[] = [];
  const onStop: OnStop = (cleanUp) => cleanUps.unshift(cleanUp);
  let stopping: Promise<void> | undefined;
  const stop = (): Promise<void> =>
    (stopping ??= (async () => {
      for (const cleanUp of cleanUps) await cleanUp();
    })());

  requireContract(options);
  try {
    const engine = await assembleEngine(options, onStop);
    const admin = await serveAdmin(engine, options, onStop);
    const config = { ...options.config, hooks: mergeHooks(options.config.hooks, options) };
    const service = createService(engine, config, options.logger, host.isMounted);
    const webSockets = serveWebSockets(service);
    let isReady = true;
    onStop(async () => {
      isReady = false;
      engine.subscriptions.close();
      await Promise.all([webSockets.drain(), host.drain()]);
    });
    return { handler: publicRoutes(service, () => isReady), upgrade: webSockets.upgrade, ...admin, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}

/** Were the setting ignored, the clients of a contract would get the full graph. */
function requireContract({ supergraph, config }: GatewayOptions): void {
  const { contract } = config.registry;
  if (contract === undefined || (typeof supergraph !== 'string' && supergraph.contract === contract)) return;
  throw new ConfigError(
    `The contract "${contract}" is set (registry.contract), but this gateway does not follow a registry by URL. ` +
      'Run "braid gateway --registry URL" with no supergraph, or take the contract out of the settings.',
  );
}

async function serveAdmin(
  engine: Engine,
  options: GatewayOptions,
  onStop: OnStop,
): Promise<Pick<GatewayHandler, 'adminUrl' | 'status' | 'explain'>> {
  const { live, subscriptions, metrics } = engine;
  const { config, logger, adminFallback, moreMetrics } = options;
  const inspection: Pick<GatewayHandler, 'status' | 'explain'> = {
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
