import { sql } from 'kysely';
import type { Db } from './tables.js';

export function findLikedAmong(db: Db, userId: string, postIds: string[]): Promise<{ id: string }[]> {
  return db
    .selectFrom('likes')
    .select('postId as id')
    .where('userId', '=', userId)
    .where('postId', '=', sql<string>`any(${postIds})`)
    .execute();
}

/** Returns false if the like already existed. */
export async function insertLike(db: Db, postId: string, userId: string): Promise<boolean> {
  const { numInsertedOrUpdatedRows } = await db
    .insertInto('likes')
    .values({ postId, userId })
    .onConflict((conflict) => conflict.doNothing())
    .executeTakeFirst();
  return Boolean(numInsertedOrUpdatedRows);
}

/** Returns false if there was no such like. */
export async function deleteLike(db: Db, postId: string, userId: string): Promise<boolean> {
  const like = db.deleteFrom('likes').where('postId', '=', postId).where('userId', '=', userId);
  return (await like.executeTakeFirst()).numDeletedRows > 0n;
}

/** Deletes up to `max` of a user's likes, and returns the ids of their posts. */
export async function deleteLikesBy(db: Db, userId: string, max: number): Promise<string[]> {
  const some = db.selectFrom('likes').select('postId').where('userId', '=', userId).limit(max);
  const deleted = await db
    .deleteFrom('likes')
    .where('userId', '=', userId)
    .where('postId', '=', sql<string>`any(array${some})`)
    .returning('postId')
    .execute();
  return deleted.map(({ postId }) => postId);
}
