import { sql, type Selectable } from 'kysely';
import type { Db, PostRow, Tables } from './tables.js';

export function findMostUsedTags(db: Db, most: number): Promise<Selectable<Tables['tags']>[]> {
  return db.selectFrom('tags').selectAll().orderBy('postCount', 'desc').orderBy('name').limit(most).execute();
}

/** Brings `taggings` and `tags` in step with posts that were as `before` and are now as `after`. */
export async function retag(tx: Db, before: PostRow[], after: PostRow[]): Promise<void> {
  const removed = before.flatMap(taggingsOf);
  const added = after.flatMap(taggingsOf);
  if (removed.length > 0) {
    await tx
      .deleteFrom('taggings')
      .where('postId', '=', sql<string>`any(${before.map((post) => post.id)})`)
      .execute();
  }
  if (added.length > 0) await tx.insertInto('taggings').values(added).execute();

  const changes = new Map<string, number>();
  for (const { tag } of removed) changes.set(tag, (changes.get(tag) ?? 0) - 1);
  for (const { tag } of added) changes.set(tag, (changes.get(tag) ?? 0) + 1);
  await adjustCounts(tx, changes);
}

function taggingsOf({ id, tags, publishedAt }: PostRow): Tables['taggings'][] {
  return publishedAt ? tags.map((tag) => ({ postId: id, tag, publishedAt })) : [];
}

async function adjustCounts(tx: Db, changes: Map<string, number>): Promise<void> {
  // In one order, so that two posts with the same tags cannot deadlock.
  const names = [...changes.keys()].filter((name) => changes.get(name) !== 0).sort();
  if (names.length === 0) return;

  const counts = await tx
    .insertInto('tags')
    .values(names.map((name) => ({ name, postCount: changes.get(name) ?? 0 })))
    .onConflict((conflict) =>
      conflict.column('name').doUpdateSet({ postCount: sql`tags.post_count + excluded.post_count` }),
    )
    .returningAll()
    .execute();
  const unused = counts.filter((tag) => tag.postCount === 0).map((tag) => tag.name);
  if (unused.length > 0) await tx.deleteFrom('tags').where('name', 'in', unused).execute();
}
