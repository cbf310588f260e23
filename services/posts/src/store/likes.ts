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

export async function insertLike(db: Db, postId: string, userId: string): Promise<void> {
  await db
    .insertInto('likes')
    .values({ postId, userId })
    .onConflict((conflict) => conflict.doNothing())
    .execute();
}

export async function deleteLike(db: Db, postId: string, userId: string): Promise<void> {
  await db.deleteFrom('likes').where('postId', '=', postId).where('userId', '=', userId).execute();
}

/** Deletes up to `most` of a user's likes, and returns how many that was. */
export async function deleteLikesBy(db: Db, userId: string, most: number): Promise<number> {
  const some = db.selectFrom('likes').select('postId').where('userId', '=', userId).limit(most);
  const deleted = await db
    .deleteFrom('likes')
    .where('userId', '=', userId)
    .where('postId', 'in', some)
    .executeTakeFirst();
  return Number(deleted.numDeletedRows);
}
