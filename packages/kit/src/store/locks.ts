import { sql, type Expression, type Transaction } from 'kysely';
import type { Viewer } from '../auth.js';
import { unauthenticated } from '../errors.js';

/** The number of the advisory lock that stands for `id` in this service. */
function lockKeyOf(id: Expression<string>): Expression<unknown> {
  return sql`hashtextextended(current_schema() || ' ' || ${id}, 0)`;
}

/**
 * Takes advisory locks on ids, which need not have a row in this service, until the transaction ends. To avoid
 * deadlocks, lock the viewer first, and all other ids in one call.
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

// A foreign key cannot reach into another service, so a lock and a tombstone stand in for one. A write that refers to
// an id holds its lock, and so does the event handler that writes its tombstone. Either the write commits first and the
// handler deletes it, or the write finds the tombstone.

/** Records that another service's entity is gone, after any write that refers to it has ended. */
export async function writeTombstone<Tables>(tx: Transaction<Tables>, id: string): Promise<void> {
  await lockIds(tx, [id], 'exclusive');
  await sql`insert into tombstones (id) values (${id}) on conflict do nothing`.execute(tx);
}

/** Locks `id` and returns whether it has no tombstone. If so, it cannot get one until the transaction ends. */
export async function lockUnlessDeleted<Tables>(
  tx: Transaction<Tables>,
  id: string,
  mode: 'shared' | 'exclusive',
): Promise<boolean> {
  const { rows } = await sql<{ isAlive: boolean }>`
    select hold_alive(${id}, ${lockKeyOf(sql.val(id))}, ${mode === 'shared'}) as is_alive`.execute(tx);
  return rows[0]?.isAlive === true;
}

/** Locks the viewer's id for a write. Throws if the account has been deleted while its token is still valid. */
export async function lockViewer<Tables>(tx: Transaction<Tables>, viewer: Viewer): Promise<void> {
  if (!(await lockUnlessDeleted(tx, viewer.id, 'shared'))) throw unauthenticated('This account has been deleted.');
}
