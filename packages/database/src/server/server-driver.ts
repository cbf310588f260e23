import { CompiledQuery } from 'kysely';
import type { DatabaseConnection, Driver, QueryResult, TransactionSettings } from 'kysely';
import { beginStatement } from '../engine.js';
import { DatabaseReadOnlyError } from '../errors.js';
import { WAIT_MS, type ConnectionPool } from './connection-pool.js';
import type { Session } from './session.js';

const CHANGES_NOTHING = /^\s*(select|begin)\b/;
const BEGINS = /^begin( isolation level [a-z ]+| read only| read write)?$/;
// A connection that was dead already fails at once. After a longer wait, the caller's own time is nearly spent.
const QUICK_FAILURE_MS = 1_000;

/** A connection as one caller holds it, for a statement or a transaction. */
class LeasedConnection implements DatabaseConnection {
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
    const result = await this.#run(sql, [...parameters]);
    return { rows: (result?.rows ?? []) as Row[], numAffectedRows: BigInt(result?.rowCount ?? 0) };
  }

  streamQuery(): never {
    throw new Error('A result cannot be streamed. Read it in pages.');
  }

  release(): void {
    this.#session?.release();
    this.#session = undefined;
  }

  /**
   * A first statement moves to another connection when it is certain to have changed nothing: a read that finds its
   * connection dead, or a write that a read-only server rejects.
   */
  async #run(sql: string, parameters: unknown[]): ReturnType<typeof dispatch> {
    const isFirst = this.#isFirst;
    const started = Date.now();
    this.#isFirst = false;
    for (;;) {
      if (!this.#session) throw new Error('This connection has been given back.');
      try {
        return await dispatch(this.#session, sql, parameters);
      } catch (error) {
        const waitedMs = Date.now() - started;
        const isRejected = error instanceof DatabaseReadOnlyError && waitedMs < WAIT_MS;
        const isCut = this.isBroken && CHANGES_NOTHING.test(sql) && waitedMs <= QUICK_FAILURE_MS;
        if (!isFirst || !(isRejected || isCut)) throw error;
        this.release();
        this.#session = await (isRejected ? this.#pool.take('write', started + WAIT_MS) : this.#pool.take());
      }
    }
  }
}

async function dispatch(
  session: Session,
  sql: string,
  parameters: unknown[],
): Promise<Awaited<ReturnType<Session['run']>> | void> {
  if (sql === 'commit' || sql === 'rollback') return session.end(sql);
  if (!BEGINS.test(sql)) return session.run(sql, parameters);

  // A transaction cannot move once its work has begun, so one that may write does not begin on a read-only server.
  await session.begin(sql);
  if (!session.isReadOnly || sql.endsWith('read only')) return;
  await session.end('rollback');
  throw new DatabaseReadOnlyError();
}

export function serverDriver(pool: ConnectionPool): Driver {
  const run = async (loan: DatabaseConnection, sql: string) => void (await loan.executeQuery(CompiledQuery.raw(sql)));
  return {
    init: async () => {},
    destroy: () => pool.end(),
    acquireConnection: async () => new LeasedConnection(pool, await pool.take()),
    releaseConnection: async (loan: LeasedConnection) => loan.release(),
    beginTransaction: (loan, settings: TransactionSettings) => run(loan, beginStatement(settings)),
    commitTransaction: (loan) => run(loan, 'commit'),
    // Closing a broken connection rolls it back, and the error that broke it is the one to report.
    rollbackTransaction: async (loan: LeasedConnection) => (loan.isBroken ? undefined : run(loan, 'rollback')),
  };
}
