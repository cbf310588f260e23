import { sql, type Insertable, type Selectable } from 'kysely';
import { deleteInvitationMail, deleteMailOf } from './mail-outbox.js';
import type { Db, Tables, TokenPurpose } from './tables.js';

export type MailedToken = Selectable<Tables['mailedTokens']>;

/** Each is a PostgreSQL interval, and is also shown in the mail. */
export const TOKEN_LIFETIMES: Record<TokenPurpose, string> = {
  'password reset': '1 hour',
  verification: '24 hours',
  'email change': '1 hour',
  invitation: '7 days',
};

const NOW = sql<Date>`now()`;

export async function insertMailedToken(
  tx: Db,
  token: Omit<Insertable<Tables['mailedTokens']>, 'expiresAt'>,
): Promise<void> {
  const expiresAt = sql<Date>`now() + ${TOKEN_LIFETIMES[token.purpose]}::text::interval`;
  await tx
    .insertInto('mailedTokens')
    .values({ ...token, expiresAt })
    .execute();
}

export function findMailedToken(db: Db, purpose: TokenPurpose, hash: string): Promise<MailedToken | undefined> {
  return db
    .selectFrom('mailedTokens')
    .selectAll()
    .where('hash', '=', hash)
    .where('purpose', '=', purpose)
    .where('expiresAt', '>', NOW)
    .executeTakeFirst();
}

/** False if the token has been spent or cancelled. */
export async function spendMailedToken(tx: Db, hash: string): Promise<boolean> {
  return (await tx.deleteFrom('mailedTokens').where('hash', '=', hash).executeTakeFirst()).numDeletedRows > 0n;
}

/** Cancels a locked user's tokens, and the waiting mail that would carry more of them. */
export async function cancelMailedTokens(tx: Db, userId: string, purposes: readonly TokenPurpose[]): Promise<void> {
  await deleteMailOf(tx, userId, purposes);
  await tx.deleteFrom('mailedTokens').where('userId', '=', userId).where('purpose', 'in', purposes).execute();
}

/** Cancels the invitations to an address, sent or not, and returns the hashes of those that were sent. */
export async function cancelInvitations(tx: Db, address: string): Promise<{ hashes: string[]; wasWaiting: boolean }> {
  const wasWaiting = await deleteInvitationMail(tx, address);
  const sent = await tx
    .deleteFrom('mailedTokens')
    .where('purpose', '=', 'invitation')
    .where(sql`lower(address)`, '=', address.toLowerCase())
    .returning('hash')
    .execute();
  return { hashes: sent.map(({ hash }) => hash), wasWaiting };
}

/** Each mail clears away a few dead tokens, so the table needs no job of its own. */
export async function pruneMailedTokens(db: Db): Promise<void> {
  const expired = db
    .selectFrom('mailedTokens')
    .select('hash')
    .where('expiresAt', '<', NOW)
    .limit(10)
    .forUpdate()
    .skipLocked();
  await db.deleteFrom('mailedTokens').where('hash', 'in', expired).execute();
}
