import type { Logger } from '@braid/runtime';
import type { Cluster, Redis, RedisOptions } from 'ioredis';
import type { GatewayConfig } from '../config/schema.js';

export type RedisClient = Redis | Cluster;
export type RedisSettings = GatewayConfig['redis'] & { readonly url: string };

interface Address {
  readonly host?: string;
  readonly port?: number;
}

/**
 * Connects to a single Redis, to the primary that Sentinel names, or to a cluster. A client that it makes never
 * reconnects, resends or follows a redirect. A failover can lose an invalidation, so the cache has to know whenever its
 * commands start to reach another server, and that is only ever on a new client.
 */
export class RedisConnector {
  readonly #options: RedisOptions;
  /** The nodes of the cluster when it was last reached. They stand in for configured ones that are down. */
  #clusterNodes: Address[] = [];

  constructor(
    private readonly ioredis: { Redis: typeof Redis; Cluster: typeof Cluster },
    private readonly settings: RedisSettings,
    private readonly logger: Logger,
  ) {
    const { url, timeoutMs } = settings;
    // A lazy client opens no socket. This one only reads the URL.
    this.#options = new ioredis.Redis(url, {
      lazyConnect: true,
      enableOfflineQueue: false,
      autoResendUnfulfilledCommands: false,
      commandTimeout: timeoutMs,
      // A frozen Redis keeps its socket open. Dropping that is what makes later commands fail at once.
      socketTimeout: timeoutMs * 2,
      connectTimeout: timeoutMs * 4,
      disconnectTimeout: timeoutMs,
      retryStrategy: null,
    }).options;
  }

  async connect(): Promise<RedisClient> {
    const { sentinel, nodes } = this.settings;
    if (sentinel.name) return this.#connectThroughSentinel();
    if (nodes.length > 0 || this.#clusterNodes.length > 0) return this.#connectToCluster();

    const client = await connected(new this.ioredis.Redis(this.#options));
    // An ACL may deny INFO. Valkey calls the field server_mode.
    const mode = /^(?:redis|server)_mode:(\w+)/m.exec(await client.info('server').catch(() => ''))?.[1];
    if (mode !== 'cluster' && mode !== 'sentinel') return client;
    disconnect(client);
    if (mode === 'sentinel') throw new Error('redis.url leads to a Sentinel. Set redis.sentinel.name.');
    const cluster = await this.#connectToCluster();
    this.logger.info('redis.url leads to a node of a Redis Cluster; using the whole cluster');
    return cluster;
  }

  #connectThroughSentinel(): Promise<Redis> {
    const { sentinel, timeoutMs } = this.settings;
    const tls = this.#options.tls ? {} : undefined;
    return connected(
      new this.ioredis.Redis({
        ...this.#options,
        sentinels: this.#configuredNodes(),
        name: sentinel.name,
        sentinelUsername: sentinel.username,
        sentinelPassword: sentinel.password,
        sentinelCommandTimeout: timeoutMs,
        sentinelRetryStrategy: () => null,
        // After a planned failover the old primary takes writes for some seconds, so only Sentinel can tell of it.
        failoverDetector: true,
        sentinelReconnectStrategy: () => timeoutMs,
        tls,
        sentinelTLS: tls,
        enableTLSForSentinelMode: Boolean(tls),
      }),
    );
  }

  async #connectToCluster(): Promise<Cluster> {
    const cluster = await connected(
      new this.ioredis.Cluster([...this.#configuredNodes(), ...this.#clusterNodes], {
        lazyConnect: true,
        clusterRetryStrategy: null,
        enableOfflineQueue: false,
        maxRedirections: 0,
        slotsRefreshTimeout: this.settings.timeoutMs * 4,
        // A certificate is for a node's name, so the name must not be replaced with its address.
        dnsLookup: (host, done) => done(null, host),
        redisOptions: { ...this.#options, host: undefined, port: undefined, enableOfflineQueue: true } as RedisOptions,
      }),
    );
    this.#clusterNodes = cluster.nodes().map(({ options: { host, port } }) => ({ host, port }));
    return cluster;
  }

  #configuredNodes(): Address[] {
    const others = this.settings.nodes.map((node) => {
      const colon = node.lastIndexOf(':');
      return { host: node.slice(0, colon).replace(/^\[|\]$/g, ''), port: Number(node.slice(colon + 1)) };
    });
    return [{ host: this.#options.host, port: this.#options.port }, ...others];
  }
}

/** Rejects with the cause of a failure. ioredis emits that, and itself rejects with "Connection is closed". */
async function connected<Client extends RedisClient>(client: Client): Promise<Client> {
  let cause: Error | undefined;
  for (const event of ['error', 'node error', 'sentinelError'])
    client.on(event, (error: Error) => void (cause ??= error));
  try {
    await client.connect();
    // A cluster's client would otherwise connect to a primary, and find that it is down, only when a key leads there.
    if ('nodes' in client) await Promise.all(client.nodes('master').map((node) => node.ping()));
    return client;
  } catch (error) {
    disconnect(client);
    throw cause ?? error;
  }
}

export function disconnect(client: RedisClient): void {
  // For a socket that has already closed, ioredis would start a timer that holds the process open.
  if (client.status !== 'end') client.disconnect();
}
