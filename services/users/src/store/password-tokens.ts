import { sql } from 'kysely';
import type { Db } from './tables.js';

/** Makes `hash` the user's one token, and returns when it expires. */
export async function replacePasswordToken(tx: Db, userId: string, hash: string): Promise<Date> {
  const token = { hash, expiresAt: sql<Date>`now() + interval '7 days'` };
  const { expiresAt } = await tx
    .insertInto('passwordTokens')
    .values({ userId, ...token })
    .onConflict((conflict) => conflict.column('userId').doUpdateSet(token))
    .returning('expiresAt')
    .executeTakeFirstOrThrow();
  return expiresAt;
}

export async function findUserIdOfPasswordToken(db: Db, hash: string): Promise<string | undefined> {
  const token = await db
    .selectFrom('passwordTokens')
    .select('userId')
    .where('hash', '=', hash)
    .where('expiresAt', '>', sql<Date>`now()`)
    .executeTakeFirst();
  return token?.userId;
}

export async function deletePasswordTokenOf(tx: Db, userId: string): Promise<void> {
  await tx.deleteFrom('passwordTokens').where('userId', '=', userId).execute();
}

/** False if the token has been spent or replaced. */
export async function spendPasswordToken(tx: Db, hash: string): Promise<boolean> {
  return (await tx.deleteFrom('passwordTokens').where('hash', '=', hash).executeTakeFirst()).numDeletedRows > 0n;
}
