import { sql } from 'kysely';
import type { Db } from './tables.js';

/**
 * Counts an attempt, and says how many the account has had in the present window and how long that has to run.
 * One statement, so attempts that come together, at any replica, each get a number of their own.
 */
export function countAttempt(
  db: Db,
  account: string,
  windowSeconds: number,
): Promise<{ attempts: number; secondsLeft: number }> {
  const isOver = sql`password_attempts.expires_at <= now()`;
  return db
    .insertInto('passwordAttempts')
    .values({ account, attempts: 1, expiresAt: sql`now() + make_interval(secs => ${windowSeconds})` })
    .onConflict((conflict) =>
      conflict.column('account').doUpdateSet({
        attempts: sql`case when ${isOver} then 1 else password_attempts.attempts + 1 end`,
        expiresAt: sql`case when ${isOver} then excluded.expires_at else password_attempts.expires_at end`,
      }),
    )
    .returning(['attempts', sql<number>`ceil(extract(epoch from expires_at - now()))::integer`.as('secondsLeft')])
    .executeTakeFirstOrThrow();
}

export async function forgetAttempts(db: Db, account: string): Promise<void> {
  await db.deleteFrom('passwordAttempts').where('account', '=', account).execute();
}

/** Each new window clears away a few old ones, so the table needs no job of its own. */
export async function pruneAttempts(db: Db): Promise<void> {
  const over = db
    .selectFrom('passwordAttempts')
    .select('account')
    .where('expiresAt', '<', sql<Date>`now()`)
    .limit(10)
    .forUpdate()
    .skipLocked();
  await db.deleteFrom('passwordAttempts').where('account', 'in', over).execute();
}
