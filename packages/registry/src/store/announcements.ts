import type { ProposedSubgraph } from '@braid/registry-client';
import { digest } from '../digest.js';
import type { Db } from './tables.js';

/** Those whose schema is not the one that they last announced. */
export async function unannounced(db: Db, subgraphs: readonly ProposedSubgraph[]): Promise<ProposedSubgraph[]> {
  const rows = await db.selectFrom('announcements').selectAll().execute();
  const last = new Map(rows.map(({ subgraph, hash }) => [subgraph, hash]));
  return subgraphs.filter(({ name, sdl }) => last.get(name) !== digest(sdl));
}

export async function noteAnnounced(db: Db, subgraphs: readonly ProposedSubgraph[]): Promise<void> {
  if (subgraphs.length === 0) return;
  await db
    .insertInto('announcements')
    .values(subgraphs.map(({ name, sdl }) => ({ subgraph: name, hash: digest(sdl) })))
    .onConflict((conflict) => conflict.column('subgraph').doUpdateSet(({ ref }) => ({ hash: ref('excluded.hash') })))
    .execute();
}
