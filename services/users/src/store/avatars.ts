import { sql } from 'kysely';
import type { Db, ImageType } from './tables.js';

export interface Image {
  readonly mediaType: ImageType;
  readonly content: Uint8Array;
}

export function findAvatarDigests(db: Db, userIds: string[]): Promise<{ id: string; digest: string }[]> {
  return db
    .selectFrom('avatars')
    .select(['userId as id', 'digest'])
    .where('userId', '=', sql<string>`any(${userIds})`)
    .execute();
}

export function findAvatar(db: Db, userId: string, digest: string): Promise<Image | undefined> {
  return db
    .selectFrom('avatars')
    .select(['mediaType', 'content'])
    .where('userId', '=', userId)
    .where('digest', '=', digest)
    .executeTakeFirst();
}

export async function replaceAvatar(tx: Db, userId: string, image: Image): Promise<void> {
  await tx
    .insertInto('avatars')
    .values({ userId, ...image })
    .onConflict((conflict) =>
      conflict.column('userId').doUpdateSet({ mediaType: sql`excluded.media_type`, content: sql`excluded.content` }),
    )
    .execute();
}

export async function deleteAvatar(tx: Db, userId: string): Promise<void> {
  await tx.deleteFrom('avatars').where('userId', '=', userId).execute();
}
