/**
 * The migration for a search index on the `columns` of `table`. It creates only empty tables and triggers, so it takes
 * no longer on a large table. The triggers mark a row as waiting whoever writes it, and the indexer does the rest.
 *
 * Applied migrations are made of this text: to store entries in another way, write another function. To have all rows
 * indexed again, append a migration that raises `generation` in the state table.
 */
export function createSearchIndex(name: string, table: string, columns: readonly string[]): string {
  const valuesIn = (row: string) => `(${columns.map((column) => `${row}.${column}`).join(', ')})`;
  const orWait = 'on conflict (id) do update set generation = 0, lexemes = null, words = null';

  // An export leaves out the tables that have a `keep_` function, and a restore fires their triggers.
  return `
    create table ${name} (
      id text collate "C" primary key,
      -- 0 while the row waits for its first entry, or for a new one after a change.
      generation integer not null default 0,
      -- Without positions: a tsvector keeps only 256 for a word, and none past 16,383.
      lexemes tsvector,
      -- The words in order, each as its forms between slashes. Phrases are checked against this.
      words text
    );
    create index ${name}_by_generation on ${name} (generation);
    -- Every search reads the whole pending list, so it is kept short.
    create index ${name}_lexemes on ${name} using gin (lexemes) with (gin_pending_list_limit = 512)
      where lexemes is not null;

    create function keep_${name}() returns trigger language plpgsql set search_path from current as $$
    begin
      case tg_op
        when 'INSERT' then insert into ${name} (id) select id from new_rows ${orWait};
        when 'UPDATE' then insert into ${name} (id) values (new.id) ${orWait};
        when 'DELETE' then delete from ${name} where id = any(array(select id from old_rows));
        else delete from ${name};
      end case;
      return null;
    end $$;
    create trigger ${name}_on_insert after insert on ${table} referencing new table as new_rows
      for each statement execute function keep_${name}();
    create trigger ${name}_on_update after update of ${columns.join(', ')} on ${table}
      for each row when (${valuesIn('old')} is distinct from ${valuesIn('new')}) execute function keep_${name}();
    create trigger ${name}_on_delete after delete on ${table} referencing old table as old_rows
      for each statement execute function keep_${name}();
    create trigger ${name}_on_truncate after truncate on ${table} execute function keep_${name}();

    create table ${name}_state (
      is_only_row boolean primary key default true check (is_only_row),
      language text not null default 'english',
      -- An entry of an earlier generation is made again.
      generation integer not null default 1,
      -- Rows with a later id may be older than the triggers, and so have no entry. Null once all have one.
      scanned_to text collate "C"
    );
    insert into ${name}_state (scanned_to) values ((select '' from ${table} limit 1));

    create function keep_${name}_state() returns trigger language plpgsql set search_path from current as $$
    begin
      update ${name}_state set scanned_to = null;
      return null;
    end $$;
    create trigger ${name}_state_on_truncate after truncate on ${table} execute function keep_${name}_state();`;
}
