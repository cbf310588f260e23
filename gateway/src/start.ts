import { createServer, type Server } from 'node:http';
import { listen, type Listener } from '@braid/runtime';
import { openHandler, type GatewayHandler, type GatewayOptions } from './handler.js';
import { createTlsServer } from './server/tls.js';

export type { GatewayOptions };

export interface RunningGateway extends Omit<GatewayHandler, 'handler' | 'upgrade'> {
  /** Ends in the first of `paths.graphql`, which is /graphql by default. */
  readonly url: string;
}

/** A client that sends its request slowly holds a socket for no longer than this. */
const HEADERS_TIMEOUT_MS = 20_000;

/** The handler that `createGateway` gives, on a port of its own. */
export async function startGateway(options: GatewayOptions): Promise<RunningGateway> {
  const { config, logger } = options;
  let listener: Listener | undefined;
  const { handler, upgrade, ...gateway } = await openHandler(options, {
    isMounted: false,
    drain: async () => await listener?.drain(),
  });

  try {
    const timeouts = {
      headersTimeout: HEADERS_TIMEOUT_MS,
      requestTimeout: HEADERS_TIMEOUT_MS + config.fetch.uploadTimeoutMs,
    };
    const server: Server = config.tls
      ? await createTlsServer(config.tls, { ...timeouts, pollMs: config.pollMs, logger }, handler)
      : createServer(timeouts, handler);
    listener = await listen(server.on('upgrade', upgrade), config);
    return { ...gateway, url: listener.origin + [config.paths.graphql].flat()[0] };
  } catch (error) {
    await gateway.stop();
    throw error;
  }
}
