import { createServer } from 'node:http';
import { listen, type Listener } from '@braid/runtime';
import type { ServiceMetrics } from '../telemetry/metrics.js';
import type { Tracing } from '../telemetry/tracing.js';
import type { Endpoint, Route } from './endpoint.js';
import { serveJson, type JsonOptions } from './http-transport.js';
import { observeRequests } from './observe-requests.js';
import { serviceRouter } from './router.js';
import { serveSse } from './sse-transport.js';
import { serveWebSocket } from './websocket-transport.js';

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
  const router = serviceRouter({ json: json.handle, sse: sse.handle, routes, checkReady, logger });
  const server = createServer(observeRequests({ logger, metrics, tracing }, router));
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
