import { setTimeout } from 'node:timers/promises';
import type { Logger } from '@braid/runtime';
import pg from 'pg';
import type { HandleOptions } from '../database.js';
import { DatabaseUnavailable } from '../unavailable.js';
import { Session } from './session.js';
import { sessionSettings } from './session-settings.js';

const POOL_SIZE = 10;
// Long, because a connection that closes takes its plans with it.
const IDLE_MS = 300_000;
const PATIENCE_MS = 3_000;
const RETRY_MS = 100;

/** The connections of one handle. While the server is away, a caller waits a few seconds for it to come back. */
export class ConnectionPool {
  readonly #pool: pg.Pool;
  readonly #sessions = new WeakMap<pg.PoolClient, Session>();
  readonly #settings: string;
  readonly #options: HandleOptions;

  constructor(config: pg.ClientConfig, schema: string, options: HandleOptions, logger: Logger) {
    this.#options = options;
    this.#settings = sessionSettings(schema, options);
    this.#pool = new pg.Pool({
      ...config,
      // It also bounds the wait for a connection that is in use, which may be as long as a statement.
      connectionTimeoutMillis: Math.max(config.connectionTimeoutMillis ?? 0, options.statementTimeoutMs ?? 0),
      max: POOL_SIZE,
      idleTimeoutMillis: IDLE_MS,
      application_name: `braid ${schema}`,
    });
    // A database restart raises `error` on every connection, and on the pool too for the idle ones.
    // Unheard, either would end the process.
    this.#pool.on('connect', (client) => client.on('error', () => {}));
    this.#pool.on('error', (error) => logger.warn({ schema, reason: error.message }, 'lost a database connection'));
  }

  async take(): Promise<Session> {
    const deadline = Date.now() + PATIENCE_MS;
    for (;;) {
      try {
        const client = await this.#pool.connect();
        return this.#sessions.get(client) ?? (await this.#setUp(client));
      } catch (error) {
        if (this.#pool.ending || Date.now() >= deadline) throw new DatabaseUnavailable(error);
        await setTimeout(RETRY_MS);
      }
    }
  }

  async end(): Promise<void> {
    if (!this.#pool.ending) await this.#pool.end();
  }

  async #setUp(client: pg.PoolClient): Promise<Session> {
    const session = new Session(client, this.#options);
    try {
      await session.run(this.#settings, []);
    } catch (error) {
      client.release(true);
      throw error;
    }
    this.#sessions.set(client, session);
    return session;
  }
}
