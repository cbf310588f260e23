import { sql, type Kysely } from 'kysely';

interface CounterDefinition {
  /** The table whose rows are counted. */
  readonly rows: string;
  /** The SQL for the key, or keys, that a row counts towards. Without it there is one count, under the empty key. */
  readonly per?: string;
  /** The SQL for whether a row counts. */
  readonly where?: string;
  /** Leaves out the rows that exist already, which takes a scan of the table while the migration holds its locks. */
  readonly startsEmpty?: boolean;
}

/**
 * The migration for a table of `(key, count)` that triggers keep right. They run once a statement, so a bulk load costs
 * one aggregate. Keys are locked in order, so two statements cannot deadlock on them. A key that counts 0 has no row.
 *
 * Applied migrations are made of this text: to count in another way, write another function.
 */
export function createCounter(name: string, definition: CounterDefinition): string {
  const { rows, per = "''::text", where = 'true', startsEmpty = false } = definition;
  const changesIn = (table: string, step: number) =>
    `select ${per} as key, ${step} as step from ${table} where ${where}`;
  const apply = (changes: string) => `
    with written as (
      insert into ${name} (key, count)
      select key, sum(step) from (${changes}) as changes
      where key is not null group by key having sum(step) <> 0 order by key
      on conflict (key) do update set count = ${name}.count + excluded.count
      returning key, count
    )
    select array_agg(key) into emptied from written where count = 0;`;

  const fill = `insert into ${name} select key, sum(step) from (${changesIn(rows, 1)}) as changes where key is not null group by key;`;
  return `
    create table ${name} (key text collate "C" primary key, count integer not null) with (fillfactor = 80);
    ${afterEachStatement(name, rows, {
      declare: 'emptied text[];',
      insert: apply(changesIn('new_rows', 1)),
      update: apply(`${changesIn('new_rows', 1)} union all ${changesIn('old_rows', -1)}`),
      delete: apply(changesIn('old_rows', -1)),
      last: `if emptied is not null then delete from ${name} where key = any(emptied); end if;`,
    })}
    ${startsEmpty ? '' : fill}`;
}

/** PL/pgSQL for each kind of statement, which can read `old_rows` and `new_rows`. */
interface TriggerBodies {
  readonly insert: string;
  readonly update: string;
  readonly delete: string;
  readonly declare?: string;
  /** Runs after any of the three. */
  readonly last?: string;
}

/** The migration for the triggers that keep the table `derived` in step with the table `source`. */
export function afterEachStatement(derived: string, source: string, bodies: TriggerBodies): string {
  const trigger = (event: string, tables: string) =>
    `create trigger ${derived}_on_${event} after ${event} on ${source} ${tables}
     for each statement execute function keep_${derived}();`;

  return `
    create function keep_${derived}() returns trigger language plpgsql set search_path from current as $$
    declare ${bodies.declare ?? ''}
    begin
      case tg_op
        when 'INSERT' then ${bodies.insert}
        when 'UPDATE' then ${bodies.update}
        when 'DELETE' then ${bodies.delete}
        else delete from ${derived};
      end case;
      ${bodies.last ?? ''}
      return null;
    end $$;
    ${trigger('insert', 'referencing new table as new_rows')}
    ${trigger('update', 'referencing old table as old_rows new table as new_rows')}
    ${trigger('delete', 'referencing old table as old_rows')}
    ${trigger('truncate', '')}`;
}

export interface Count {
  readonly id: string;
  readonly count: number;
}

/** The counts of those keys that have one. */
export async function readCounter<Tables>(db: Kysely<Tables>, name: string, keys: string[]): Promise<Count[]> {
  return (await sql<Count>`select key as id, count from ${sql.id(name)} where key = any(${keys})`.execute(db)).rows;
}
