import type { Logger } from '@braid/runtime';
import { disconnect, RedisConnector, type RedisClient, type RedisSettings } from './redis-client.js';

const RECONNECT_MS = 250;
const PROBE_EVERY_MS = 1000;
const MAX_REASONS_LOGGED = 10;

// A replica and a full Redis both answer PING, so the probe is a write.
const PROBE = `redis.call('SET', KEYS[1], 1, 'PX', 10000)`;

/** The errors that say that another server now has the keys. */
const WRONG_SERVER = /\b(READONLY|MOVED|CLUSTERDOWN|MASTERDOWN)\b/;

const HINTS: readonly (readonly [RegExp, string])[] = [
  [/\bREADONLY\b/, 'This server is a replica. Point redis.url at the primary, or use redis.sentinel.'],
  [/\b(WRONGPASS|NOAUTH)\b/, 'Check the user name and password in redis.url, and in redis.sentinel if it is used.'],
  [/\bNOPERM\b/, 'The Redis user must be allowed to run scripts, and to read and write keys under redis.keyPrefix.'],
  [/\bOOM\b/, 'Redis is full. Give it an eviction policy, such as allkeys-lru.'],
  [/\bCROSSSLOT\b/, 'Behind a proxy that shards keys, put a hash tag in redis.keyPrefix, as in "{braid}:".'],
  [/No such master|sentinel .* invalid reply/, 'Check that redis.sentinel.name is a primary that Sentinel monitors.'],
];

export type Script = (keys: readonly string[], args: readonly (string | number)[]) => Promise<unknown>;

/** The Redis that gateways share. While it is down every command fails at once, and callers do without. */
export class SharedRedis {
  /** Rises each time that a connection is made. Between two, commands may have been lost, or the server changed. */
  connections = 0;
  /** How many commands and attempts to connect have failed. */
  errors = 0;
  #client: RedisClient | undefined;
  /** Why Redis has failed since it last worked. Each reason is logged once. */
  readonly #reasons = new Set<string>();
  #errorsAtLastProbe = 0;
  readonly #scripts = [PROBE];
  readonly #listeners: (() => void)[] = [];
  #timer: NodeJS.Timeout | undefined;
  #isClosed = false;

  private constructor(
    private readonly connector: RedisConnector,
    private readonly keyPrefix: string,
    private readonly logger: Logger,
  ) {}

  /** Makes one attempt to connect before it resolves, and goes on trying if that fails. */
  static async open(settings: RedisSettings, logger: Logger): Promise<SharedRedis> {
    const connector = new RedisConnector(await import('ioredis'), settings, logger);
    const shared = new SharedRedis(connector, settings.keyPrefix, logger);
    await shared.#connect();
    return shared;
  }

  get isConnected(): boolean {
    return this.#client !== undefined;
  }

  /** False from a failure until a write has succeeded and nothing else fails. */
  get isUp(): boolean {
    return this.isConnected && this.#reasons.size === 0;
  }

  /** Starts the names of keys that one script uses together. In a cluster it is a hash tag, which keeps them in one slot. */
  keyGroup(name: string): string {
    return this.#client?.isCluster ? `{${this.keyPrefix}${name}}:` : `${name}:`;
  }

  /** Calls `listener` now if Redis is connected, and on each new connection. */
  onConnect(listener: () => void): void {
    this.#listeners.push(listener);
    if (this.isConnected) listener();
  }

  /** A failure of the script is counted and logged here, so its caller need only do without the result. */
  script(lua: string): Script {
    const id = this.#scripts.push(lua) - 1;
    return async (keys, args) => {
      const client = this.#client;
      if (!client) throw new Error('Redis is not connected.');
      try {
        return await this.#run(client, id, keys, args);
      } catch (error) {
        this.#didFail(client, error as Error);
        throw error;
      }
    };
  }

  close(): void {
    this.#isClosed = true;
    if (this.#client) this.#drop(this.#client);
    clearTimeout(this.#timer);
  }

  #run(client: RedisClient, id: number, keys: readonly string[], args: readonly unknown[]): Promise<unknown> {
    const name = `script${id}`;
    if (!(name in client)) client.defineCommand(name, { lua: this.#scripts[id] as string });
    const run = Reflect.get(client, name) as (...args: unknown[]) => Promise<unknown>;
    return run.call(
      client,
      keys.length,
      keys.map((key) => this.keyPrefix + key),
      args,
    );
  }

  async #connect(): Promise<void> {
    let client: RedisClient;
    try {
      client = await this.connector.connect();
    } catch (error) {
      this.#report(error as Error);
      return this.#after(RECONNECT_MS, () => this.#connect());
    }

    const error = await this.#write(client);
    if (error) this.#report(error);
    if (this.#isClosed || client.status !== 'ready' || (error && WRONG_SERVER.test(error.message))) {
      disconnect(client);
      return this.#after(RECONNECT_MS, () => this.#connect());
    }

    let cause = new Error('The connection was closed.');
    for (const event of ['error', 'node error']) client.on(event, (error: Error) => (cause = error));
    for (const event of ['close', '-node']) client.on(event, () => this.#didFail(client, cause, true));
    this.#client = client;
    this.connections++;
    if (!error) this.#didRecover();
    for (const listener of this.#listeners) listener();
    this.#after(PROBE_EVERY_MS, () => this.#probe(client));
  }

  /** Notices a failure while there is no traffic, and a recovery. */
  async #probe(client: RedisClient): Promise<void> {
    const error = await this.#write(client);
    if (error) this.#didFail(client, error);
    if (client !== this.#client) return;
    if (this.errors === this.#errorsAtLastProbe) this.#didRecover();
    this.#errorsAtLastProbe = this.errors;
    this.#after(PROBE_EVERY_MS, () => this.#probe(client));
  }

  #write(client: RedisClient): Promise<Error | undefined> {
    return this.#run(client, 0, ['probe'], []).then(
      () => undefined,
      (error: Error) => error,
    );
  }

  #didFail(client: RedisClient, error: Error, isLost = false): void {
    if (client !== this.#client) return;
    this.#report(error);
    if (isLost || WRONG_SERVER.test(error.message)) this.#drop(client);
  }

  #drop(client: RedisClient): void {
    this.#client = undefined;
    disconnect(client);
    this.#after(RECONNECT_MS, () => this.#connect());
  }

  #report(error: NodeJS.ErrnoException): void {
    this.errors++;
    // ioredis words every error from a cluster as one redirect too many.
    const reason = (error.message || String(error.code)).replace(/^Too many Cluster redirections.*?Error: /, '');
    const kind = reason.replace(/\w*\d\w*/g, '');
    if (this.#isClosed || this.#reasons.has(kind) || this.#reasons.size >= MAX_REASONS_LOGGED) return;
    this.#reasons.add(kind);
    const hint = HINTS.find(([pattern]) => pattern.test(reason))?.[1];
    this.logger.warn({ reason, hint }, 'Redis is failing; limiting rates in memory, and caching nothing');
  }

  #didRecover(): void {
    if (this.#reasons.size > 0) this.logger.info('Redis is back');
    this.#reasons.clear();
  }

  #after(ms: number, step: () => Promise<void>): void {
    clearTimeout(this.#timer);
    if (!this.#isClosed) this.#timer = setTimeout(() => void step(), ms).unref();
  }
}
