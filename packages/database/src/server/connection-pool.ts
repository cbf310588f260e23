import { setTimeout } from 'node:timers/promises';
import type { Logger } from '@braid/runtime';
import pg from 'pg';
import { DatabaseReadOnlyError, DatabaseUnavailableError } from '../errors.js';
import { CONNECT_TIMEOUT_MS, type Endpoint } from './endpoint.js';
import { Session, type SessionOptions } from './session.js';

const POOL_SIZE = 10;
// Long, because a connection that closes takes its plans with it.
const IDLE_MS = 300_000;
export const WAIT_MS = 3_000;
const RETRY_MS = 100;

interface PoolOptions extends SessionOptions {
  readonly endpoint: Endpoint;
  readonly logger: Logger;
}

/** The connections of one handle. While the server is down, a caller waits a few seconds for it to come back. */
export class ConnectionPool {
  readonly #pool: pg.Pool;
  readonly #sessions = new WeakMap<pg.PoolClient, Session>();
  readonly #options: PoolOptions;
  #wasReadOnly = false;
  #readOnlyAt = 0;

  constructor(options: PoolOptions) {
    const { endpoint, schema, handle, logger } = options;
    this.#options = options;
    this.#pool = new pg.Pool({
      Client: endpoint.Client,
      // It also bounds the wait for a connection that is in use, which may be as long as a statement.
      connectionTimeoutMillis: Math.max(CONNECT_TIMEOUT_MS, handle.statementTimeoutMs ?? 0),
      max: POOL_SIZE,
      idleTimeoutMillis: IDLE_MS,
      application_name: `braid ${schema}`,
    });
    // A database restart raises `error` on the pool for each idle connection. Without a listener, that would end the
    // process.
    this.#pool.on('error', (error) => logger.warn({ schema, reason: error.message }, 'lost a database connection'));
  }

  /** For a `write`, it also waits for a read-only server to be promoted or replaced. */
  async take(purpose: 'read' | 'write' = 'read', deadline = Date.now() + WAIT_MS): Promise<Session> {
    for (;;) {
      try {
        const client = await this.#pool.connect();
        const session = this.#sessions.get(client) ?? (await this.#setUp(client));
        this.#readOnlyAt = Math.max(this.#readOnlyAt, session.readOnlySince ?? 0);
        // When one connection turns read-only, those opened before then lead to the same server.
        if (session.isReadOnly ? session.isExpired : session.openedAt < this.#readOnlyAt) {
          client.release(true);
          continue;
        }
        if (!session.isReadOnly || purpose === 'read') return session;
        session.release();
        throw new DatabaseReadOnlyError();
      } catch (error) {
        if (this.#options.endpoint.hasFallbackFor(error) && Date.now() < deadline) continue;
        if (this.#pool.ending || Date.now() >= deadline) {
          throw error instanceof DatabaseUnavailableError ? error : new DatabaseUnavailableError(error);
        }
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
      await session.setUp();
    } catch (error) {
      client.release(true);
      throw error;
    }
    this.#sessions.set(client, session);

    const { schema, logger } = this.#options;
    if (session.isReadOnly && !this.#wasReadOnly) logger.warn({ schema }, 'the database is read-only');
    if (!session.isReadOnly && this.#wasReadOnly) logger.info({ schema }, 'the database takes writes again');
    this.#wasReadOnly = session.isReadOnly;
    return session;
  }
}
