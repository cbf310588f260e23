import type { Logger } from '@braid/runtime';
import type { Kysely } from 'kysely';
import type { Migration } from './migrate.js';

export interface Database {
  /**
   * Migrates the schema named `owner` and returns a handle that sees only its tables.
   * Names are snake_case in SQL and camelCase in TypeScript.
   */
  open<Tables>(owner: string, migrations: readonly Migration[]): Promise<Kysely<Tables>>;
  /** Waits for running statements, then ends every handle. */
  close(): Promise<void>;
}

export interface DatabaseOptions {
  /** A PostgreSQL URL. It wins over `dataDir`. */
  readonly url?: string | undefined;
  /** The folder of the embedded database. With neither this nor `url`, the data lives in memory. */
  readonly dataDir?: string | undefined;
  readonly logger: Logger;
  readonly onStatement?: ((statement: Statement) => void) | undefined;
}

/** A statement that has run. Its parameters are left out, as they hold people's data. */
export interface Statement {
  readonly owner: string;
  readonly sql: string;
  readonly durationMs: number;
  readonly failed: boolean;
}
