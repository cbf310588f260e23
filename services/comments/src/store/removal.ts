import { sql } from 'kysely';
import type { Db } from './tables.js';

// Whoever calls these holds the lock of each post concerned, so that no reply arrives meanwhile.

/** Blanks the comments, then removes every blank one that this leaves without replies, up the thread. */
export async function removeComments(tx: Db, ids: string[]): Promise<void> {
  await tx
    .updateTable('comments')
    .set({ isDeleted: true, body: '', authorId: null, updatedAt: sql`now()` })
    .where('id', '=', sql<string>`any(${ids})`)
    .execute();

  let candidates = ids;
  while (candidates.length > 0) {
    const removed = await tx
      .deleteFrom('comments')
      .where('id', '=', sql<string>`any(${candidates})`)
      .where('isDeleted', '=', true)
      .where(sql<boolean>`not exists (select from comments as reply where reply.parent_id = comments.id)`)
      .returning('parentId')
      .execute();
    candidates = removed.flatMap(({ parentId }) => parentId ?? []);
  }
}

/**
 * Removes up to `most` of a post's comments, and returns how many that was. Only those without replies go, unless all
 * that is left fits: so no step leaves a reply without its parent.
 */
export async function removeSomeOnPost(tx: Db, postId: string, most: number): Promise<number> {
  const onPost = tx.selectFrom('comments as doomed').select('id').where('postId', '=', postId);
  const allFit = (await onPost.offset(most).limit(1).execute()).length === 0;
  const leaves = onPost.where(sql<boolean>`not exists (select from comments where parent_id = doomed.id)`).limit(most);

  const removed = await tx
    .deleteFrom('comments')
    .where('id', 'in', allFit ? onPost : leaves)
    .executeTakeFirst();
  return Number(removed.numDeletedRows);
}
