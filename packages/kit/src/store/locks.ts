import { sql, type Expression, type Transaction } from 'kysely';

/** The number of the advisory lock that stands for `id` in this service. */
export function lockKeyOf(id: Expression<string>): Expression<unknown> {
  return sql`hashtextextended(current_schema() || ' ' || ${id}, 0)`;
}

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
    select ${lock}(${lockKeyOf(sql.ref('id'))})
    from unnest(${ids.toSorted()}::text[]) as id`.execute(tx);
}
