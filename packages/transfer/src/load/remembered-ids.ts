import { sql, type Kysely } from 'kysely';
import { CONTENT_KEY } from './row-reader.js';
import type { Stage } from './stage.js';

/** Gives a row that the first release imported the digest that it is remembered by, and the key if it has no id. */
export async function recognizeOriginals({ table, session }: Stage, source: string): Promise<void> {
  await sql`
    update ${table} as staged set key = known.key, digest = known.digest
    from imported_ids as known
    where known.source = ${source} and known.digest = staged.original_digest and known.key = case
      when starts_with(staged.key, ${CONTENT_KEY}) then ${CONTENT_KEY} || replace(staged.original_digest::text, '-', '')
      else staged.key
    end`.execute(session.db);
}

/** Reports ids that the file repeats, and, unless they are to be skipped, those that `source` has used for other content. */
export async function checkIds(stage: Stage, source: string, skipChanged: boolean): Promise<void> {
  const { table } = stage;
  await stage.report(
    'id',
    sql`
      select position, case
        when starts_with(key, ${CONTENT_KEY}) then format('repeats line %s. To keep both, give them ids', first_line)
        else format('is also the id on line %s', first_line)
      end as reason
      from ${table} join (
        select key, min(position) as first, min(line) as first_line from ${table} group by key having count(*) > 1
      ) as repeated using (key)
      where position > first`,
  );
  if (skipChanged) return;
  const changed =
    'was imported before with other content. If this is another data set, add --source NAME. ' +
    'If it is a later copy, add --skip-changed';
  await stage.report(
    'id',
    sql`
      select position, ${changed}::text as reason
      from ${table} as staged join imported_ids as known using (key)
      where source = ${source} and known.digest <> staged.digest`,
  );
}

/** Removes the rows that were imported before from the staging table, and returns their number. */
export async function dropKnown({ table, session }: Stage, source: string): Promise<number> {
  const { numAffectedRows } = await sql`
    delete from ${table} as staged using imported_ids as known
    where known.source = ${source} and known.key = staged.key`.execute(session.db);
  if (numAffectedRows) await sql`analyze ${table}`.execute(session.db);
  return Number(numAffectedRows);
}

export async function rememberIds(tx: Kysely<unknown>, { table }: Stage, source: string): Promise<void> {
  await sql`
    insert into imported_ids (source, key, id, digest)
    select ${source}, key, id, digest from ${table} order by key`.execute(tx);
}
