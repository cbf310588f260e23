import { sql, type Transaction } from 'kysely';

/**
 * Locks ids that need have no row here, until the transaction ends. To stay free of deadlocks, lock a user before any
 * post, and all posts in one call.
 */
export async function lockIds<Tables>(
  tx: Transaction<Tables>,
  ids: readonly string[],
  mode: 'shared' | 'exclusive',
): Promise<void> {
  const lock = sql.raw(mode === 'shared' ? 'pg_advisory_xact_lock_shared' : 'pg_advisory_xact_lock');
  await sql`
    select ${lock}(hashtextextended(current_schema() || ' ' || id, 0))
    from unnest(${ids.toSorted()}::text[]) as id`.execute(tx);
}
