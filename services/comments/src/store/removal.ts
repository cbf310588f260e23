import { sql } from 'kysely';
import { PLACE_COLUMNS, type CommentPlace, type Db } from './tables.js';

// The caller must hold the lock of each affected post, so that no reply is added meanwhile.

/**
 * Blanks the comments and drops their reports, then deletes each blank comment that is left without replies, up the thread. Returns every
 * comment that changed, with its position before the change.
 */
export async function removeComments(tx: Db, comments: CommentPlace[]): Promise<CommentPlace[]> {
  const ids = comments.map(({ id }) => id);
  const changed = [...comments];
  await tx
    .updateTable('comments')
    .set({ isDeleted: true, body: '', authorId: null, updatedAt: sql`now()` })
    .where('id', '=', sql<string>`any(${ids})`)
    .execute();
  await tx
    .deleteFrom('reports')
    .where('commentId', '=', sql<string>`any(${ids})`)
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
 * Deletes up to `max` of a post's comments, and returns them. Unless all the remaining comments fit in this step, it
 * deletes only those without replies, so that no reply loses its parent.
 */
export async function removeSomeOnPost(tx: Db, postId: string, max: number): Promise<CommentPlace[]> {
  const onPost = tx.selectFrom('comments as doomed').select('id').where('postId', '=', postId);
  const allFit = (await onPost.offset(max).limit(1).execute()).length === 0;
  const leaves = onPost.where(sql<boolean>`not exists (select from comments where parent_id = doomed.id)`).limit(max);

  return tx
    .deleteFrom('comments')
    .where('id', '=', sql<string>`any(array${allFit ? onPost : leaves})`)
    .returning(PLACE_COLUMNS)
    .execute();
}
