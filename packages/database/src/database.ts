import type { Logger } from '@braid/runtime';
import { sql, type Kysely, type RawBuilder } from 'kysely';
import type { Migration } from './migrate.js';

export interface Database {
  /**
   * Migrates the schema named `owner` and returns a handle that sees only its tables.
   * Names are snake_case in SQL and camelCase in TypeScript.
   */
  open<Tables>(owner: string, migrations: readonly Migration[], options?: HandleOptions): Promise<Kysely<Tables>>;
  /** Subscribes to the notifications that any process commits for `owner`. Resolves once none can be missed. */
  listen(owner: string, listener: NoticeListener): Promise<StopListening>;
  /** False behind a pooler in transaction mode with no `directUrl`, where `listen` always rejects. */
  readonly canListen?: boolean;
  /** How many statements a read-only server has answered. It may be a standby or a former primary, and so behind. */
  readOnlyStatements?(): number;
  /** Waits for running statements, then ends every handle. */
  close(): Promise<void>;
}

export interface DatabaseOptions {
  /** A PostgreSQL URL. It wins over `dataDir`. */
  readonly url?: string | undefined;
  /** The same database without its pooler, for `listen` and for handles that need a session. */
  readonly directUrl?: string | undefined;
  /** The folder of the embedded database. With neither this nor `url`, the data lives in memory. */
  readonly dataDir?: string | undefined;
  /** What a new embedded database starts from, as PGlite's `dumpDataDir` gives it. */
  readonly archive?: Blob | undefined;
  readonly logger: Logger;
  readonly onStatement?: ((statement: Statement) => void) | undefined;
}

/** The embedded database runs inside this process, so it neither times statements out nor keeps plans. */
export interface HandleOptions {
  /** How long a statement may take. The default is 30 seconds. Migrations have no limit. */
  readonly statementTimeoutMs?: number | undefined;
  /** Prepares each statement once for each connection. Use it for short, repeated statements, not for bulk work. */
  readonly keepPlans?: boolean | undefined;
  /** For temporary tables, settings or locks that outlast a transaction, which a pooler would hand to others. */
  readonly needsSession?: boolean | undefined;
  readonly watch?: StatementWatcher | undefined;
}

/** Called as a statement starts, in its caller's asynchronous context. What it returns is called as it ends. */
export type StatementWatcher = (sql: string) => (failed: boolean) => void;

/** A statement that has run. Its parameters are left out, as they hold people's data. */
export interface Statement {
  readonly owner: string;
  readonly sql: string;
  readonly durationMs: number;
  readonly failed: boolean;
}

/** A NOTIFY payload must be shorter than this. */
export const NOTICE_BYTE_LIMIT = 8_000;

export interface NoticeListener {
  hear(notice: string): void;
  /** Called once when notifications might be missed from now on. `hear` is not called after it. */
  lost(reason: string): void;
}

export type StopListening = () => void;

/** A handle or a transaction, whatever its tables. */
export type SqlRunner = Parameters<RawBuilder<unknown>['execute']>[0];

/** Sends NOTIFY payloads to the listeners of `db`'s schema when the transaction commits, and only if it does. */
export async function notify(db: SqlRunner, notices: readonly string[]): Promise<void> {
  await sql`select pg_notify(current_schema(), notice) from unnest(${notices}::text[]) as notice`.execute(db);
}
