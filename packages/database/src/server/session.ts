import pg from 'pg';
import type { HandleOptions } from '../database.js';
import { DatabaseUnavailable } from '../unavailable.js';

const MOST_PLANS = 300;
// The server enforces the time limit. This is for a server that has frozen, or a network that drops everything.
const GRACE_MS = 2_000;

const TIMED_OUT = '57014';
const CONNECTION_ENDED = /^(08|57P|25P03)/;
// A migration has changed the columns that a kept plan returns.
const PLAN_OUTDATED = 'RevalidateCachedQuery';

/** One connection to the server, with the statements that it has prepared. */
export class Session {
  /** Once true, the connection is not used again. */
  isBroken = false;
  readonly #client: pg.PoolClient;
  readonly #plans: Map<string, string> | undefined;
  readonly #silenceMs: number | undefined;

  constructor(client: pg.PoolClient, { keepPlans, statementTimeoutMs }: HandleOptions) {
    this.#client = client;
    this.#plans = keepPlans ? new Map() : undefined;
    // A handle that asked for no limit of its own may raise the usual one for some long statement.
    this.#silenceMs = statementTimeoutMs ? statementTimeoutMs + GRACE_MS : undefined;
  }

  async run(text: string, values: unknown[]): Promise<pg.QueryResult> {
    // Only a text without parameters may hold several statements, and such a text cannot be prepared.
    const name = values.length > 0 ? this.#nameOf(text) : undefined;
    const query = { text, values, name, query_timeout: this.#silenceMs };
    try {
      return await this.#client.query(query);
    } catch (error) {
      if (!endsConnection(error))
        throw (error as pg.DatabaseError).code === TIMED_OUT ? new DatabaseUnavailable(error) : error;
      this.isBroken = true;
      throw new DatabaseUnavailable(error);
    }
  }

  /** The driver cannot forget one plan, so a connection that has too many is closed, and they go with it. */
  release(): void {
    this.#client.release(this.isBroken || (this.#plans?.size ?? 0) > MOST_PLANS);
  }

  #nameOf(text: string): string | undefined {
    if (this.#plans && !this.#plans.has(text)) this.#plans.set(text, `plan ${this.#plans.size}`);
    return this.#plans?.get(text);
  }
}

function endsConnection(error: unknown): boolean {
  if (error instanceof pg.DatabaseError)
    return CONNECTION_ENDED.test(error.code ?? '') || error.routine === PLAN_OUTDATED;
  // A TypeError is about a parameter. Whatever else does not come from the server is about the socket.
  return !(error instanceof TypeError);
}
