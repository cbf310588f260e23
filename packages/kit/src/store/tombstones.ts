import { sql, type Transaction } from 'kysely';
import { unauthenticated } from '../errors.js';
import type { Viewer } from '../identity/viewer.js';
import { lockIds, lockKeyOf } from './locks.js';

// No foreign key reaches into another service, so a lock and a tombstone stand in for one. A write that refers to an id
// holds its lock; so does the cascade that buries it. Either the write commits first and the cascade sweeps it up,
// or it finds the tombstone.

/** Records that another service's entity is gone, after any write that refers to it has ended. */
export async function bury<Tables>(tx: Transaction<Tables>, id: string): Promise<void> {
  await lockIds(tx, [id], 'exclusive');
  await sql`insert into tombstones (id) values (${id}) on conflict do nothing`.execute(tx);
}

/** Whether `id` is not buried. If so, it stays that way until the transaction ends. */
export async function holdAlive<Tables>(
  tx: Transaction<Tables>,
  id: string,
  mode: 'shared' | 'exclusive',
): Promise<boolean> {
  const { rows } = await sql<{ isAlive: boolean }>`
    select hold_alive(${id}, ${lockKeyOf(sql.val(id))}, ${mode === 'shared'}) as is_alive`.execute(tx);
  return rows[0]?.isAlive === true;
}

/** Refuses a token that has outlived its account. */
export async function holdViewer<Tables>(tx: Transaction<Tables>, viewer: Viewer): Promise<void> {
  if (!(await holdAlive(tx, viewer.id, 'shared'))) throw unauthenticated('This account has been deleted.');
}
