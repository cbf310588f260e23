import { sql } from 'kysely';
import type { SqlRunner } from './database.js';
import { DatabaseReadOnlyError, DatabaseUnavailableError } from './errors.js';

/** True on a standby, and on a primary that has been made read-only. */
export const READ_ONLY_SETTING = "current_setting('transaction_read_only')::boolean";
const READY_WITHIN_MS = 5_000;

/** The readiness check. Rejects with a `DatabaseUnavailableError` unless the database answers and takes writes. */
export async function checkWritable(db: SqlRunner): Promise<void> {
  let timer: NodeJS.Timeout | undefined;
  const silence = new Promise<never>((_, reject) => {
    timer = setTimeout(
      reject,
      READY_WITHIN_MS,
      new DatabaseUnavailableError(new Error('The database does not answer.')),
    );
  });
  const answer = sql<{ readonly: boolean }>`select ${sql.raw(READ_ONLY_SETTING)} as readonly`.execute(db);
  const { rows } = await Promise.race([answer, silence]).finally(() => clearTimeout(timer));
  if (rows[0]?.readonly) throw new DatabaseReadOnlyError();
}
