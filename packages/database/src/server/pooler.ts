import { randomBytes } from 'node:crypto';
import { ConfigError } from '@braid/runtime';
import type pg from 'pg';
import { READ_ONLY_SETTING } from '../read-only.js';
import type { Endpoint } from './endpoint.js';

/** What stands between this process and PostgreSQL. Under `transaction`, each transaction may get another session. */
export type Pooling = 'none' | 'session' | 'transaction';

export const POOLER = 'a connection pooler in transaction mode, such as PgBouncer';
const SILENCE_MS = 2_000;
const WAIT_AT_START_MS = 5_000;

/** Connects, checks that the server takes writes, and finds out whether a pooler is in between. */
export async function inspect(endpoint: Endpoint): Promise<Pooling> {
  const client = await endpoint.connectAtStart();
  try {
    const { rows } = await client.query<{ pid: number; read_only: boolean }>(
      `select pg_backend_pid() as pid, ${READ_ONLY_SETTING} as read_only`,
    );
    if (rows[0]?.read_only) {
      throw new ConfigError(`PostgreSQL at ${endpoint.name} is read-only. Point the database URL at the primary.`);
    }
    // A pooler makes up the process id that it gives a client at login.
    if (rows[0]?.pid === (client as pg.Client & { processID: number }).processID) return 'none';

    await client.query('begin').catch((error: Error) => {
      throw new ConfigError(
        `The connection pooler at ${endpoint.name} allows no transactions (${error.message}). ` +
          "Set PgBouncer's pool_mode to transaction or session.",
      );
    });
    await client.query('commit');
    return (await hears(client, endpoint, SILENCE_MS)) ? 'session' : 'transaction';
  } finally {
    await client.end();
  }
}

/** Rejects a direct URL that leads to another database, or to a pooler after all. */
export async function checkDirect(direct: Endpoint, main: Endpoint): Promise<void> {
  const client = await direct.connectAtStart();
  if (await hears(client, main, WAIT_AT_START_MS).finally(() => client.end())) return;
  throw new ConfigError(
    `A notification sent through ${main.name} did not arrive at the direct database URL, ${direct.name}. ` +
      `That URL must name the same database on the primary, and not ${POOLER}.`,
  );
}

/**
 * Whether `listener` receives a notification from another connection while it is idle. Behind a transaction pooler it
 * does not.
 */
async function hears(listener: pg.Client, endpoint: Endpoint, waitMs: number): Promise<boolean> {
  const sender = await endpoint.connectAtStart();
  const echo = new Echo(listener);
  try {
    return await inTime(
      echo.listen().then(() => echo.sendFrom(sender)),
      waitMs,
    );
  } catch {
    return false;
  } finally {
    await sender.end();
  }
}

/** Test notifications on a channel of their own, which prove that a connection's LISTEN works. */
export class Echo {
  readonly #channel = `braid_echo_${randomBytes(8).toString('hex')}`;
  readonly #listener: pg.Client;
  #onHeard = (): void => {};

  constructor(listener: pg.Client) {
    this.#listener = listener;
    listener.on('notification', ({ channel }) => channel === this.#channel && this.#onHeard());
  }

  async listen(): Promise<void> {
    await this.#listener.query(`listen ${this.#channel}`);
  }

  /** Resolves to true once the listener has heard, and to false if it is certain that it will not. */
  async sendFrom(sender: pg.Client): Promise<boolean> {
    const heard = new Promise<true>((resolve) => (this.#onHeard = () => resolve(true)));
    const { rows } = await sender.query<{ useless: boolean }>(
      // A sender that finds itself listening was given the listener's session.
      `select pg_notify($1, ''), ${READ_ONLY_SETTING} or $1 in (select pg_listening_channels()) as useless`,
      [this.#channel],
    );
    return rows[0]?.useless ? false : heard;
  }
}

/** pg's own `query_timeout` would blame the server when this process was too busy to read a response that had come. */
export function inTime<Result>(response: Promise<Result>, ms = SILENCE_MS): Promise<Result> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => setImmediate(() => reject(new Error('Query read timeout'))), ms);
    void response.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}
