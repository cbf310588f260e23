import { sql, type Insertable, type Selectable } from 'kysely';
import type { Db, MailKind, Tables } from './tables.js';

export type NewMail = Insertable<Tables['mailOutbox']>;
export type LeasedMail = Selectable<Tables['mailOutbox']>;

const inSeconds = (seconds: number) => sql<Date>`now() + make_interval(secs => ${seconds})`;

export async function insertMail(tx: Db, mail: NewMail): Promise<void> {
  await tx.insertInto('mailOutbox').values(mail).execute();
}

/** Takes the mail that has been due the longest. It falls due again after `seconds`, in case this process dies. */
export function leaseMail(db: Db, seconds: number): Promise<LeasedMail | undefined> {
  const next = db
    .selectFrom('mailOutbox')
    .select('id')
    .where('dueAt', '<=', sql<Date>`now()`)
    .orderBy('dueAt')
    .orderBy('id')
    .limit(1)
    .forUpdate()
    .skipLocked();
  return db
    .updateTable('mailOutbox')
    .set({ dueAt: inSeconds(seconds), attempts: sql`attempts + 1` })
    .where('id', '=', next)
    .returningAll()
    .executeTakeFirst();
}

/** False if the mail has been cancelled. */
export async function lockMail(tx: Db, id: string): Promise<boolean> {
  return (await tx.selectFrom('mailOutbox').select('id').where('id', '=', id).forUpdate().execute()).length > 0;
}

export async function postponeMail(db: Db, id: string, seconds: number, lastError: string): Promise<void> {
  await db
    .updateTable('mailOutbox')
    .set({ dueAt: inSeconds(seconds), lastError })
    .where('id', '=', id)
    .execute();
}

export async function deleteMail(db: Db, id: string): Promise<void> {
  await db.deleteFrom('mailOutbox').where('id', '=', id).execute();
}

export async function deleteMailOf(tx: Db, userId: string, kinds: readonly MailKind[]): Promise<void> {
  await tx.deleteFrom('mailOutbox').where('userId', '=', userId).where('kind', 'in', kinds).execute();
}

/** False if none was waiting. */
export async function deleteInvitationMail(tx: Db, address: string): Promise<boolean> {
  const deleted = await tx
    .deleteFrom('mailOutbox')
    .where('kind', '=', 'invitation')
    .where(sql`lower(address)`, '=', address.toLowerCase())
    .executeTakeFirst();
  return deleted.numDeletedRows > 0n;
}
