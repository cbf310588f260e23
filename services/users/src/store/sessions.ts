import type { Viewer } from '@braid/kit';
import { sql } from 'kysely';
import type { Db } from './tables.js';

const IDLE_LIFETIME = sql`interval '30 days'`;
const NOW = sql<Date>`now()`;
const NEW_EXPIRY = sql<Date>`now() + ${IDLE_LIFETIME}`;

/** The viewer with their present standing, or null if their session has ended. */
export async function findViewer(db: Db, { id, sessionId }: Viewer): Promise<Viewer | null> {
  const row = await db
    .selectFrom('sessions')
    .innerJoin('users', 'users.id', 'sessions.userId')
    .select(['role', 'suspendedAt'])
    .where('sessions.id', '=', sessionId)
    .where('userId', '=', id)
    .where('expiresAt', '>', NOW)
    .executeTakeFirst();
  return row ? { id, sessionId, role: row.role, isSuspended: row.suspendedAt !== null } : null;
}

export async function insertSession(db: Db, id: string, userId: string): Promise<void> {
  await db.insertInto('sessions').values({ id, userId, expiresAt: NEW_EXPIRY }).execute();
}

/** Extends and locks a session. False if it has ended. */
export async function extendSession(tx: Db, id: string): Promise<boolean> {
  const extended = await tx
    .updateTable('sessions')
    .set({ expiresAt: NEW_EXPIRY })
    .where('id', '=', id)
    .where('expiresAt', '>', NOW)
    .executeTakeFirst();
  return extended.numUpdatedRows > 0n;
}

export function findSessionOfToken(db: Db, hash: string): Promise<{ id: string; userId: string } | undefined> {
  return db
    .selectFrom('refreshTokens')
    .innerJoin('sessions', 'sessions.id', 'sessionId')
    .select(['id', 'userId'])
    .where('hash', '=', hash)
    .executeTakeFirst();
}

export async function deleteSession(db: Db, id: string): Promise<void> {
  await db.deleteFrom('sessions').where('id', '=', id).execute();
}

export async function deleteSessionsOf(db: Db, userId: string): Promise<void> {
  await db.deleteFrom('sessions').where('userId', '=', userId).execute();
}

export async function deleteOtherSessions(db: Db, { id, sessionId }: Viewer): Promise<void> {
  await db.deleteFrom('sessions').where('userId', '=', id).where('id', '<>', sessionId).execute();
}

/** Each new session clears away a few dead ones, so the table needs no job of its own. */
export async function pruneExpiredSessions(db: Db): Promise<void> {
  const expired = db
    .selectFrom('sessions')
    .select('id')
    .where('expiresAt', '<', NOW)
    .limit(10)
    .forUpdate()
    .skipLocked();
  await db.deleteFrom('sessions').where('id', 'in', expired).execute();
}

/** False if the token was spent before. */
export async function spendToken(tx: Db, hash: string): Promise<boolean> {
  const spent = await tx
    .updateTable('refreshTokens')
    .set({ spentAt: NOW })
    .where('hash', '=', hash)
    .where('spentAt', 'is', null)
    .executeTakeFirst();
  return spent.numUpdatedRows > 0n;
}

/** Makes `hash` the session's one unspent token. Spent ones are kept a while, to notice a second use. */
export async function replaceToken(tx: Db, sessionId: string, hash: string): Promise<void> {
  await tx
    .deleteFrom('refreshTokens')
    .where('sessionId', '=', sessionId)
    .where(sql<boolean>`(spent_at is null or spent_at < now() - ${IDLE_LIFETIME})`)
    .execute();
  await tx.insertInto('refreshTokens').values({ hash, sessionId }).execute();
}
