import pg from 'pg';
import type { HandleOptions } from '../database.js';
import { DatabaseReadOnlyError, DatabaseUnavailableError } from '../errors.js';
import { READ_ONLY_SETTING } from '../read-only.js';

const MAX_PLANS = 300;
const DEFAULT_STATEMENT_TIMEOUT_MS = 30_000;
// The server enforces the time limit. This is for a server that has frozen, or a network that drops everything.
const GRACE_MS = 2_000;
// A read-only connection may stay so for ever, while a new one to the same address would reach the new primary.
const READ_ONLY_LIFETIME_MS = 1_000;

const TIMED_OUT = '57014';
const READ_ONLY = '25006';
const CONNECTION_ENDED = /^(08|57P|25P03)/;
// A migration has changed the columns that a kept plan returns.
const PLAN_INVALID = 'RevalidateCachedQuery';

// A kept plan serves every value of its parameters, and tables that have grown since it was made. So it must not rest
// on a table or a list being short: it reads an index, in order, wherever one will do.
const FOR_KEPT_PLANS = { plan_cache_mode: 'force_generic_plan', enable_seqscan: 'off', enable_sort: 'off' };

export interface SessionOptions {
  readonly schema: string;
  readonly handle: HandleOptions;
  /** Behind a pooler in transaction mode nothing may outlast a transaction: no setting, and no prepared statement. */
  readonly isPooled: boolean;
  onReadOnlyStatement(): void;
}

/** One connection to the server, with its settings and the statements that it has prepared. */
export class Session {
  /** Once true, the connection is not used again. */
  isBroken = false;
  readonly openedAt = performance.now();
  readonly #client: pg.PoolClient;
  readonly #options: SessionOptions;
  readonly #settings: string;
  readonly #plans: Map<string, string> | undefined;
  readonly #silenceMs: number | undefined;
  #readOnlySince: number | undefined;
  #transaction: 'read only' | 'read write' | undefined;

  constructor(client: pg.PoolClient, options: SessionOptions) {
    const { keepPlans, statementTimeoutMs } = options.handle;
    this.#client = client;
    this.#options = options;
    this.#settings = settingsOf(options);
    this.#plans = keepPlans && !options.isPooled ? new Map() : undefined;
    // A handle that asked for no limit of its own may raise the usual one for some long statement.
    this.#silenceMs = statementTimeoutMs ? statementTimeoutMs + GRACE_MS : undefined;

    // The server reports a change of this setting ahead of the next statement's end.
    (client as pg.PoolClient & pg.Client).connection.on('parameterStatus', (status: Record<string, string>) => {
      if (status.parameterName === 'default_transaction_read_only' && status.parameterValue === 'on') {
        this.#markReadOnly();
      }
    });
  }

  get readOnlySince(): number | undefined {
    return this.#readOnlySince;
  }

  get isReadOnly(): boolean {
    return this.#readOnlySince !== undefined;
  }

  /** Whether the connection has been read-only for so long that it should make way for a new one. */
  get isExpired(): boolean {
    return this.#readOnlySince !== undefined && performance.now() - this.#readOnlySince > READ_ONLY_LIFETIME_MS;
  }

  async setUp(): Promise<void> {
    await this.#checkAfter(this.#options.isPooled ? [] : [this.#settings]);
  }

  async begin(statement: string): Promise<void> {
    this.#transaction = statement.endsWith('read only') ? 'read only' : 'read write';
    if (this.#options.isPooled) await this.#checkAfter([statement, this.#settings]);
    else await this.#send(statement);
  }

  async end(statement: 'commit' | 'rollback'): Promise<void> {
    await this.#send(statement).finally(() => (this.#transaction = undefined));
  }

  async run(text: string, values: unknown[]): Promise<pg.QueryResult> {
    const needsTransaction = this.#options.isPooled && !this.#transaction;
    if (needsTransaction) await this.begin('begin');
    try {
      const result = await this.#send(text, values);
      if (this.isReadOnly) this.#options.onReadOnlyStatement();
      if (needsTransaction) await this.end('commit');
      return result;
    } catch (error) {
      // If the rollback fails too, the connection is broken and is closed. The first error is the one to report.
      if (needsTransaction && this.#transaction && !this.isBroken) await this.end('rollback').catch(() => {});
      throw error;
    }
  }

  /** The driver cannot forget one plan, so a connection that has too many is closed, and they go with it. */
  release(): void {
    const isSpent = this.isExpired || (this.#plans?.size ?? 0) > MAX_PLANS;
    this.#client.release(this.isBroken || this.#transaction !== undefined || isSpent);
  }

  /** Runs `statements`, and learns in the same round trip whether the server takes writes. */
  async #checkAfter(statements: string[]): Promise<void> {
    const results = await this.#send([...statements, `select ${READ_ONLY_SETTING} as read_only`].join('; '));
    const [row] = [results].flat().at(-1)?.rows as { read_only: boolean }[];
    if (row?.read_only && this.#transaction !== 'read only') this.#markReadOnly();
  }

  async #send(text: string, values: unknown[] = []): Promise<pg.QueryResult> {
    // Only a text without parameters may hold several statements, and such a text cannot be prepared.
    const name = values.length > 0 ? this.#nameOf(text) : undefined;
    const query = { text, values, name, query_timeout: this.#silenceMs };
    try {
      return await this.#client.query(query);
    } catch (error) {
      const { code } = error as pg.DatabaseError;
      if (code === READ_ONLY && this.#transaction !== 'read only') {
        this.#markReadOnly();
        throw new DatabaseReadOnlyError();
      }
      if (endsConnection(error)) this.isBroken = true;
      throw this.isBroken || code === TIMED_OUT ? new DatabaseUnavailableError(error) : error;
    }
  }

  #markReadOnly(): void {
    this.#readOnlySince ??= performance.now();
  }

  #nameOf(text: string): string | undefined {
    if (this.#plans && !this.#plans.has(text)) this.#plans.set(text, `plan ${this.#plans.size}`);
    return this.#plans?.get(text);
  }
}

/** The statements that each new connection begins with, or behind a pooler each transaction. */
function settingsOf({ schema, handle, isPooled }: SessionOptions): string {
  const settings = {
    search_path: `"${schema}"`,
    statement_timeout: handle.statementTimeoutMs ?? DEFAULT_STATEMENT_TIMEOUT_MS,
    // A process that freezes inside a transaction would keep its locks from the other replicas.
    idle_in_transaction_session_timeout: handle.statementTimeoutMs ?? 0,
    jit: 'off',
    ...(handle.keepPlans && !isPooled && FOR_KEPT_PLANS),
  };
  return Object.entries(settings)
    .map(([name, value]) => `${isPooled ? 'set local' : 'set'} ${name} = ${value}`)
    .join('; ');
}

function endsConnection(error: unknown): boolean {
  if (error instanceof pg.DatabaseError)
    return CONNECTION_ENDED.test(error.code ?? '') || error.routine === PLAN_INVALID;
  // A TypeError is about a parameter. Whatever else does not come from the server is about the socket.
  return !(error instanceof TypeError);
}
