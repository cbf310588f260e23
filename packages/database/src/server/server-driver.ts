import { CompiledQuery } from 'kysely';
import type { DatabaseConnection, Driver, QueryResult, TransactionSettings } from 'kysely';
import { beginStatement } from '../begin-statement.js';
import type { ConnectionPool } from './connection-pool.js';
import type { Session } from './session.js';

const CHANGES_NOTHING = /^\s*(select|begin)\b/;
// A connection that was dead already fails at once. After a longer wait, the caller's own time is nearly spent.
const QUICK_FAILURE_MS = 1_000;

/** A connection as one caller holds it, for a statement or a transaction. */
class Loan implements DatabaseConnection {
  readonly #pool: ConnectionPool;
  #session: Session | undefined;
  #isFirst = true;

  constructor(pool: ConnectionPool, session: Session) {
    this.#pool = pool;
    this.#session = session;
  }

  get isBroken(): boolean {
    return this.#session?.isBroken ?? true;
  }

  async executeQuery<Row>({ sql, parameters }: CompiledQuery): Promise<QueryResult<Row>> {
    const { rows, rowCount } = await this.#run(sql, [...parameters]);
    return { rows: (rows ?? []) as Row[], numAffectedRows: BigInt(rowCount ?? 0) };
  }

  streamQuery(): never {
    throw new Error('A result cannot be streamed. Read it in pages.');
  }

  release(): void {
    this.#session?.release();
    this.#session = undefined;
  }

  /** A first statement that changes nothing moves to another connection if its own turns out to be dead. */
  async #run(sql: string, parameters: unknown[]): ReturnType<Session['run']> {
    const mayRepeat = this.#isFirst && CHANGES_NOTHING.test(sql);
    const started = Date.now();
    this.#isFirst = false;
    for (;;) {
      if (!this.#session) throw new Error('This connection has been given back.');
      try {
        return await this.#session.run(sql, parameters);
      } catch (error) {
        if (!mayRepeat || !this.isBroken || Date.now() - started > QUICK_FAILURE_MS) throw error;
        this.release();
        this.#session = await this.#pool.take();
      }
    }
  }
}

export function serverDriver(pool: ConnectionPool): Driver {
  const run = async (loan: DatabaseConnection, sql: string) => void (await loan.executeQuery(CompiledQuery.raw(sql)));
  return {
    init: async () => {},
    destroy: () => pool.end(),
    acquireConnection: async () => new Loan(pool, await pool.take()),
    releaseConnection: async (loan: Loan) => loan.release(),
    beginTransaction: (loan, settings: TransactionSettings) => run(loan, beginStatement(settings)),
    commitTransaction: (loan) => run(loan, 'commit'),
    // Closing a broken connection rolls it back, and the error that broke it is the one to report.
    rollbackTransaction: async (loan: Loan) => (loan.isBroken ? undefined : run(loan, 'rollback')),
  };
}
