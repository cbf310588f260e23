import { sql } from 'kysely';
import type { Session } from '../store/session.js';

// Pending events are not exported. A restore works out which deletions and changes of status are unfinished.
// Standings only correct tokens that were signed earlier, and no such token is valid after a restore.
const NEVER_EXPORTED = ['migrations', 'outbox', 'inbox', 'restored_exports', 'kit_standings'];

export interface Table {
  readonly name: string;
  /** The columns, except generated ones. */
  readonly columns: readonly string[];
  /** The columns that take their values from a sequence. */
  readonly serials: readonly string[];
  readonly hasBinary: boolean;
  /** The other tables that its foreign keys name. */
  readonly parents: readonly string[];
}

/**
 * The tables that an export holds, each after its parents. The database itself is asked, so that no table or column
 * can be forgotten. A table with a `keep_` function is filled by that function's triggers, on a restore too.
 */
export async function exportedTables({ db, transfer }: Session): Promise<Table[]> {
  const leftOut = [...NEVER_EXPORTED, ...(transfer.notExported ?? [])];
  const { rows } = await sql<Table>`
    select relname::text as name, columns, serials, has_binary, array(
      select confrel.relname::text from pg_constraint join pg_class as confrel on confrel.oid = confrelid
      where conrelid = class.oid and confrelid <> conrelid
    ) as parents
    from pg_class as class, lateral (
      select array_agg(attname::text order by attnum) as columns, bool_or(atttypid = 'bytea'::regtype) as has_binary,
        coalesce(array_agg(attname::text) filter (
          where pg_get_serial_sequence(attrelid::regclass::text, attname) is not null
        ), '{}') as serials
      from pg_attribute where attrelid = class.oid and attnum > 0 and not attisdropped and attgenerated = ''
    ) as attributes
    where relnamespace = (select oid from pg_namespace where nspname = current_schema())
      and relkind in ('r', 'p') and not relispartition and relname <> all(${leftOut}::text[])
      and not exists (select from pg_proc where pronamespace = relnamespace and proname = 'keep_' || relname)
    order by relname`.execute(db);
  return parentsFirst(rows);
}

function parentsFirst(tables: Table[]): Table[] {
  if (tables.length === 0) return [];
  const ready = tables.filter(({ parents }) => !tables.some(({ name }) => parents.includes(name)));
  if (ready.length === 0) {
    throw new Error(`Foreign keys run in a circle among ${tables.map(({ name }) => name).join(', ')}.`);
  }
  return [...ready, ...parentsFirst(tables.filter((table) => !ready.includes(table)))];
}

export async function appliedMigrations({ db }: Session): Promise<string[]> {
  const { rows } = await sql<{ name: string }>`select name from migrations order by name`.execute(db);
  return rows.map(({ name }) => name);
}
