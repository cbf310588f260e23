import { once } from 'node:events';
import type { Logger } from '@braid/runtime';
import type { Redis } from 'ioredis';
import type { GatewayConfig } from '../config/schema.js';

const RECONNECT_MS = 250;

export type Script = (keys: readonly string[], args: readonly (string | number)[]) => Promise<unknown>;

/** The Redis that gateways share. While it is away every command fails at once, and callers do without. */
export class SharedRedis {
  /** Rises each time that the connection is made. Between two, commands may have been lost. */
  connections = 0;
  #scripts = 0;

  private constructor(
    private readonly client: Redis,
    logger: Logger,
  ) {
    let isAway = false;
    client.on('ready', () => {
      this.connections++;
      if (isAway) logger.info('Redis is back');
      isAway = false;
    });
    client.on('error', (error: Error) => {
      if (!isAway)
        logger.warn({ reason: error.message }, 'Redis is away; limiting rates in memory, and caching nothing');
      isAway = true;
    });
  }

  static async open(
    url: string,
    { keyPrefix, timeoutMs }: GatewayConfig['redis'],
    logger: Logger,
  ): Promise<SharedRedis> {
    const { Redis } = await import('ioredis');
    const client = new Redis(url, {
      keyPrefix,
      enableOfflineQueue: false,
      autoResendUnfulfilledCommands: false,
      maxRetriesPerRequest: 0,
      commandTimeout: timeoutMs,
      // A frozen Redis keeps its socket open. Dropping that is what makes later commands fail at once.
      socketTimeout: timeoutMs * 2,
      connectTimeout: timeoutMs * 4,
      retryStrategy: () => RECONNECT_MS,
    });
    const shared = new SharedRedis(client, logger);
    await once(client, 'ready').catch(() => {});
    return shared;
  }

  get isUp(): boolean {
    return this.client.status === 'ready';
  }

  /** Calls `listener` now if Redis is up, and each time that it comes back. */
  onConnect(listener: () => void): void {
    this.client.on('ready', listener);
    if (this.isUp) listener();
  }

  script(lua: string): Script {
    const name = `script${this.#scripts++}`;
    this.client.defineCommand(name, { lua });
    const run = Reflect.get(this.client, name) as (...args: unknown[]) => Promise<unknown>;
    return (keys, args) => run.call(this.client, keys.length, keys, args);
  }

  close(): void {
    this.client.disconnect();
  }
}
