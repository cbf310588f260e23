import { sql } from 'kysely';
import type { Db } from './tables.js';

/** Runs a transaction that no replica runs at the same time as another with this lock. */
export function withLock<Result>(db: Db, name: LockName, work: (tx: Db) => Promise<Result>): Promise<Result> {
  return db.transaction().execute(async (tx) => {
    await takeLock(tx, name);
    return await work(tx);
  });
}

type LockName = 'reports' | 'contracts';

/** The lock is held until the transaction ends. */
export async function takeLock(tx: Db, name: LockName): Promise<void> {
  await sql`select pg_advisory_xact_lock(hashtextextended(${`registry ${name}`}, 0))`.execute(tx);
}
