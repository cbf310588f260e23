import { sql, type Insertable, type Updateable } from 'kysely';
import { USER_COLUMNS, type Db, type Tables, type UserRow } from './tables.js';

export interface Login {
  readonly id: string;
  readonly passwordHash: string | null;
}

export function findUsers(db: Db, ids: string[]): Promise<UserRow[]> {
  return db
    .selectFrom('users')
    .select(USER_COLUMNS)
    .where('id', '=', sql<string>`any(${ids})`)
    .execute();
}

export function findUsersByUsername(db: Db, lowerCased: string[]): Promise<UserRow[]> {
  return db
    .selectFrom('users')
    .select(USER_COLUMNS)
    .where(sql<boolean>`lower(username) = any(${lowerCased})`)
    .execute();
}

export function findLogin(db: Db, by: 'id' | 'username' | 'email', value: string): Promise<Login | undefined> {
  return db
    .selectFrom('users')
    .select(['id', 'passwordHash'])
    .where(by === 'id' ? sql.ref(by) : sql`lower(${sql.ref(by)})`, '=', value.toLowerCase())
    .executeTakeFirst();
}

/** Locks the user, provided that the password is still the one that was checked. */
export function lockLogin(tx: Db, { id, passwordHash }: Login): Promise<UserRow | undefined> {
  return tx
    .selectFrom('users')
    .select(USER_COLUMNS)
    .where('id', '=', id)
    .where('passwordHash', '=', passwordHash)
    .forNoKeyUpdate()
    .executeTakeFirst();
}

/** Locks users against changes and deletion, in id order so that two callers cannot deadlock. */
export function lockUsers(tx: Db, ids: string[]): Promise<UserRow[]> {
  return tx.selectFrom('users').select(USER_COLUMNS).where('id', 'in', ids).orderBy('id').forNoKeyUpdate().execute();
}

export function lockUserByEmail(tx: Db, email: string): Promise<UserRow[]> {
  return tx
    .selectFrom('users')
    .select(USER_COLUMNS)
    .where(sql`lower(email)`, '=', email.toLowerCase())
    .forNoKeyUpdate()
    .execute();
}

export function insertUser(db: Db, user: Insertable<Tables['users']>): Promise<UserRow> {
  return db.insertInto('users').values(user).returning(USER_COLUMNS).executeTakeFirstOrThrow();
}

export async function updateUser(
  db: Db,
  id: string,
  changes: Updateable<Tables['users']>,
): Promise<UserRow | undefined> {
  if (Object.values(changes).every((value) => value === undefined)) return (await findUsers(db, [id]))[0];
  return db.updateTable('users').set(changes).where('id', '=', id).returning(USER_COLUMNS).executeTakeFirst();
}

/** Sessions and follows go with the row. */
export async function deleteUser(db: Db, id: string): Promise<void> {
  await db.deleteFrom('users').where('id', '=', id).execute();
}
