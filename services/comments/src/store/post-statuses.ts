import { sql, type Expression } from 'kysely';
import type { Db, Tables } from './tables.js';

/**
 * The condition that the comments of a post are shown. A post that has no status has never been unpublished. It is not
 * a join, because a join that was planned while there were few statuses would read them all.
 */
export function isShown(postId: Expression<string> = sql.ref('comments.postId')): Expression<boolean> {
  return sql`(select is_published from post_statuses where post_statuses.post_id = ${postId}) is not false`;
}

/** Stores a status unless a later one is known. Returns whether that hid or showed anything. The post must be locked. */
export async function recordStatus(tx: Db, status: Tables['postStatuses']): Promise<boolean> {
  const { postId, isPublished, statusVersion } = status;
  const known = await tx.selectFrom('postStatuses').selectAll().where('postId', '=', postId).executeTakeFirst();
  if (known && known.statusVersion >= statusVersion) return false;

  await tx
    .insertInto('postStatuses')
    .values(status)
    .onConflict((conflict) => conflict.column('postId').doUpdateSet({ isPublished, statusVersion }))
    .execute();
  if (isPublished === (known?.isPublished ?? true)) return false;
  return (await tx.selectFrom('comments').select('id').where('postId', '=', postId).limit(1).execute()).length > 0;
}

export async function forgetStatus(tx: Db, postId: string): Promise<void> {
  await tx.deleteFrom('postStatuses').where('postId', '=', postId).execute();
}
