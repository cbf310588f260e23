import { sql } from 'kysely';
import type { Db } from './tables.js';

export async function findFollowedIds(db: Db, followerId: string): Promise<string[]> {
  const rows = await db.selectFrom('follows').select('followeeId').where('followerId', '=', followerId).execute();
  return rows.map((row) => row.followeeId);
}

export function findFollowedAmong(db: Db, followerId: string, ids: string[]): Promise<{ id: string }[]> {
  return db
    .selectFrom('follows')
    .select('followeeId as id')
    .where('followerId', '=', followerId)
    .where('followeeId', '=', sql<string>`any(${ids})`)
    .execute();
}

export async function countFollowedExcept(db: Db, followerId: string, exceptId: string): Promise<number> {
  const { count } = await db
    .selectFrom('follows')
    .select(sql<number>`count(*)::integer`.as('count'))
    .where('followerId', '=', followerId)
    .where('followeeId', '<>', exceptId)
    .executeTakeFirstOrThrow();
  return count;
}

export async function insertFollow(db: Db, followerId: string, followeeId: string): Promise<void> {
  await db
    .insertInto('follows')
    .values({ followerId, followeeId })
    .onConflict((conflict) => conflict.doNothing())
    .execute();
}

export async function deleteFollow(db: Db, followerId: string, followeeId: string): Promise<void> {
  await db.deleteFrom('follows').where('followerId', '=', followerId).where('followeeId', '=', followeeId).execute();
}
