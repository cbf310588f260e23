import { createServer } from 'node:http';
import { listen, type Listener } from '@braid/runtime';
import type { Tracing } from '../observe/tracing.js';
import type { ServiceMetrics } from '../observe/metrics.js';
import { watchRequests } from '../observe/watch-request.js';
import type { Route } from '../service.js';
import type { Endpoint } from './endpoint.js';
import { createRouter } from './router.js';
import { serveJson, type JsonOptions } from './serve-json.js';
import { serveSse } from './serve-sse.js';
import { serveWebSocket } from './serve-websocket.js';

interface ServerOptions extends JsonOptions {
  readonly host: string;
  readonly port: number;
  readonly routes: Readonly<Record<string, Route>>;
  readonly metrics: ServiceMetrics;
  readonly tracing: Tracing | undefined;
  checkReady(): Promise<unknown>;
}

/** Serves an endpoint over every transport. Draining ends its subscriptions first. */
export async function startServer(endpoint: Endpoint, options: ServerOptions): Promise<Listener> {
  const { routes, checkReady, metrics, tracing } = options;
  const { logger } = endpoint;
  const json = await serveJson(endpoint, options);
  const sse = serveSse(endpoint);
  const router = createRouter({ json: json.handle, sse: sse.handle, routes, checkReady, logger });
  const server = createServer(watchRequests({ logger, metrics, tracing }, router));
  const webSocket = serveWebSocket(server, endpoint);

  const listener = await listen(server, options).catch(async (error: unknown) => {
    await json.stop();
    throw error;
  });
  return {
    ...listener,
    async drain() {
      webSocket.stop();
      sse.stop();
      await listener.drain();
      await json.stop();
    },
  };
}
