import { sql, type RawBuilder } from 'kysely';

/** PostgreSQL refuses a notice of this many bytes. */
export const NOTICE_BYTE_LIMIT = 8_000;

export interface NoticeListener {
  hear(notice: string): void;
  /** Called once, if notices could be missed from now on. None is heard after it. */
  lost(reason: string): void;
}

export type StopListening = () => void;

/** A handle or a transaction, whatever its tables. */
export type SqlRunner = Parameters<RawBuilder<unknown>['execute']>[0];

/** Tells the listeners of `db`'s schema, as soon as the transaction commits, and only if it does. */
export async function notify(db: SqlRunner, notices: readonly string[]): Promise<void> {
  await sql`select pg_notify(current_schema(), notice) from unnest(${notices}::text[]) as notice`.execute(db);
}
