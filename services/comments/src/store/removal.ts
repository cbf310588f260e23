import { sql } from 'kysely';
import { PLACE_COLUMNS, type CommentPlace, type Db } from './tables.js';

// Whoever calls these holds the lock of each post concerned, so that no reply arrives meanwhile.

/**
 * Blanks the comments, then removes every blank one that this leaves without replies, up the thread. Returns all that
 * have changed, where they were.
 */
export async function removeComments(tx: Db, comments: CommentPlace[]): Promise<CommentPlace[]> {
  const ids = comments.map(({ id }) => id);
  const changed = [...comments];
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
      .returning(PLACE_COLUMNS)
      .execute();
    changed.push(...removed);
    candidates = removed.flatMap(({ parentId }) => parentId ?? []);
  }
  return changed;
}

/**
 * Removes up to `most` of a post's comments, and returns them. Only those without replies go, unless all
 * that is left fits: so no step leaves a reply without its parent.
 */
export async function removeSomeOnPost(tx: Db, postId: string, most: number): Promise<CommentPlace[]> {
  const onPost = tx.selectFrom('comments as doomed').select('id').where('postId', '=', postId);
  const allFit = (await onPost.offset(most).limit(1).execute()).length === 0;
  const leaves = onPost.where(sql<boolean>`not exists (select from comments where parent_id = doomed.id)`).limit(most);

  return tx
    .deleteFrom('comments')
    .where('id', '=', sql<string>`any(array${allFit ? onPost : leaves})`)
    .returning(PLACE_COLUMNS)
    .execute();
}
