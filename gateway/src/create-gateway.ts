import type { ServerResponse } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import type { BaseContext } from '@apollo/server';
import { ConfigError, createLogger, type Logger } from '@braid/runtime';
import { sourceOf } from './command.js';
import { configFromCode } from './config/load.js';
import type { GatewaySettings } from './config/module.js';
import type { GatewayConfig } from './config/schema.js';
import { openHandler, type GatewayHandler } from './handler.js';
import type { SupergraphSource } from './supergraph/source.js';

export type CreateGatewayOptions<Context extends BaseContext = BaseContext> = Omit<
  GatewaySettings<Context>,
  'supergraph'
> & {
  /** A file or a URL, which is followed as the command follows it. It may also be the SDL, or a source of it. */
  readonly supergraph?: string | SupergraphSource;
  /** What `loadConfig` read from a file and the environment. The other options beat it. */
  readonly config?: GatewayConfig;
  /** A pino logger. By default the gateway logs to standard error. */
  readonly logger?: Logger;
};

/** How long a stop waits for running requests. */
const GRACE_MS = 15_000;

/** The whole gateway, to mount in an app. It settles once the supergraph is loaded. */
export async function createGateway<Context extends BaseContext = BaseContext>(
  options: CreateGatewayOptions<Context> = {},
): Promise<GatewayHandler> {
  const { supergraph, config: base, logger = createLogger('gateway'), ...settings } = options;
  const isLocation = typeof supergraph === 'string' && !/[\n{]/.test(supergraph);
  const config = configFromCode(
    'createGateway',
    { ...settings, supergraph: isLocation ? supergraph : undefined },
    base,
  );
  if (config.tls || config.workers > 1) {
    const name = config.tls ? 'tls' : 'workers';
    throw new ConfigError(`createGateway opens no public port, so "${name}" would be ignored. Leave that to the app.`);
  }
  const given = isLocation ? undefined : supergraph;
  if (!given && !config.supergraph && !config.registry.url)
    throw new ConfigError('createGateway needs "supergraph", as a file, a URL or SDL, or else "registry.url".');
  const source = given ? { supergraph: given } : sourceOf(config, {}, undefined, logger);

  const running = new Set<ServerResponse>();
  async function drain(): Promise<void> {
    const closed = [...running].map((response) => new Promise((resolve) => response.once('close', resolve)));
    await Promise.race([Promise.all(closed), sleep(GRACE_MS, undefined, { ref: false })]);
  }
  const gateway = await openHandler({ ...source, config, logger }, { isMounted: true, drain });
  return {
    ...gateway,
    handler(request, response, next) {
      // A client may have left while the app's middleware ran, and its response would not close again.
      if (response.destroyed) return;
      running.add(response.once('close', () => running.delete(response)));
      // Some servers pass a third argument that is not the next middleware.
      const passOn = typeof next === 'function' ? () => (running.delete(response), next()) : undefined;
      gateway.handler(request, response, passOn);
    },
  };
}
