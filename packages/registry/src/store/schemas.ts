import { createHash } from 'node:crypto';
import type { ProposedSubgraph } from '@braid/registry-client';
import type { Db } from './tables.js';

export function digest(text: string): string {
  return createHash('sha256').update(text).digest('hex');
}

export async function readSchema(db: Db, hash: string): Promise<string> {
  return (await db.selectFrom('schemas').select('sdl').where('hash', '=', hash).executeTakeFirstOrThrow()).sdl;
}

export async function saveSchemas(db: Db, texts: readonly string[]): Promise<void> {
  // Rows are inserted in sorted order, so that two concurrent writers cannot deadlock.
  const rows = [...new Set(texts)].sort().map((sdl) => ({ hash: digest(sdl), sdl }));
  await db
    .insertInto('schemas')
    .values(rows)
    .onConflict((conflict) => conflict.doNothing())
    .execute();
}

/** Returns the subgraphs whose schema differs from the one that they last announced at start-up. */
export async function changedSinceAnnounced(
  db: Db,
  subgraphs: readonly ProposedSubgraph[],
): Promise<ProposedSubgraph[]> {
  const rows = await db.selectFrom('announcements').selectAll().execute();
  const last = new Map(rows.map(({ subgraph, hash }) => [subgraph, hash]));
  return subgraphs.filter(({ name, sdl }) => last.get(name) !== digest(sdl));
}

export async function saveAnnouncements(db: Db, subgraphs: readonly ProposedSubgraph[]): Promise<void> {
  if (subgraphs.length === 0) return;
  await db
    .insertInto('announcements')
    .values(subgraphs.map(({ name, sdl }) => ({ subgraph: name, hash: digest(sdl) })))
    .onConflict((conflict) => conflict.column('subgraph').doUpdateSet(({ ref }) => ({ hash: ref('excluded.hash') })))
    .execute();
}
