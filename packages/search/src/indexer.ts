import type { SqlRunner } from '@braid/database';
import { startWorker } from '@braid/events';
import { ConfigError, type Logger } from '@braid/runtime';
import { sql, type Kysely } from 'kysely';
import { entriesOf, stateOf, type IndexDefinition } from './definition.js';
import { writeEntries } from './entries.js';

const ROWS_PER_BATCH = 200;
const IDS_PER_SCAN = 2_000;
/** A start waits this long for the index, so that a small store is never served with part of one. */
const HEAD_START_MS = 2_000;

/** Runs in each transaction that changes what searches find. It should invalidate their cached results. */
export type OnChange = (tx: SqlRunner) => Promise<void>;

export interface IndexerOptions {
  readonly logger: Logger;
  /** Where `BRAID_SEARCH_LANGUAGE` is read from. An index of prefixes has no language. */
  readonly env: NodeJS.ProcessEnv;
  readonly onChange: OnChange;
}

export interface Indexer {
  /** Waits for the running batch to end. */
  stop(): Promise<void>;
}

export async function startIndexer<Tables>(
  db: Kysely<Tables>,
  index: IndexDefinition,
  { logger, env, onChange }: IndexerOptions,
): Promise<Indexer> {
  if (index.match === 'stems') await setLanguage(db, index, await readLanguage(db, env), onChange);

  let isBehind = false;
  let endHeadStart = (): void => {};
  const worker = startWorker({
    task: `index ${index.table} for search`,
    logger,
    async round() {
      const progress = await indexBatch(db, index, onChange);
      if (progress !== 'more') endHeadStart();
      if (progress === 'done' && isBehind) logger.info(`all ${index.table} are indexed for search`);
      isBehind &&= progress !== 'done';
      return progress === 'more';
    },
  });
  await new Promise<void>((resolve) => {
    const timer = setTimeout(() => {
      isBehind = true;
      logger.info(`indexing ${index.table} for search in the background`);
      resolve();
    }, HEAD_START_MS);
    endHeadStart = () => {
      clearTimeout(timer);
      resolve();
    };
  });
  return { stop: worker.stop };
}

async function readLanguage(db: SqlRunner, env: NodeJS.ProcessEnv): Promise<string> {
  const language = env.BRAID_SEARCH_LANGUAGE?.trim().toLowerCase() || 'english';
  const { rows } = await sql<{ name: string }>`
    select left(dictname, -length('_stem')) as name from pg_ts_dict
    where dictnamespace = 'pg_catalog'::regnamespace and dictname ~ '_stem$' order by dictname`.execute(db);
  const known = rows.map(({ name }) => name);
  if (language === 'none' || known.includes(language)) return language;
  throw new ConfigError(
    `BRAID_SEARCH_LANGUAGE is ${JSON.stringify(env.BRAID_SEARCH_LANGUAGE)}, and this database has no stemmer for it. ` +
      `Use one of ${known.join(', ')}, or none. Chinese, Japanese, Korean and Thai are searched under any of them.`,
  );
}

function setLanguage<Tables>(
  db: Kysely<Tables>,
  index: IndexDefinition,
  language: string,
  onChange: OnChange,
): Promise<void> {
  return db.transaction().execute(async (tx) => {
    const changed = await sql`
      update ${stateOf(index)} set language = ${language}, generation = generation + 1
      where language <> ${language} returning generation`.execute(tx);
    if (changed.rows.length > 0) await onChange(tx);
  });
}

/** Does one short transaction's worth of indexing. It is `blocked` if others have locked all the work that is left. */
export async function indexBatch<Tables>(
  db: Kysely<Tables>,
  index: IndexDefinition,
  onChange: OnChange,
): Promise<'more' | 'blocked' | 'done'> {
  const [entries, state] = [entriesOf(index), stateOf(index)];
  const { rows } = await sql<{ hasOldEntries: boolean | null; hasUnscannedRows: boolean }>`
    select generation > (select min(generation) from ${entries}) as has_old_entries,
      scanned_to is not null as has_unscanned_rows
    from ${state}`.execute(db);
  const { hasOldEntries, hasUnscannedRows } = rows[0]!;
  if (!hasOldEntries && !hasUnscannedRows) return 'done';

  return db.transaction().execute(async (tx) => {
    const locked = await sql<{ id: string }>`
      select id from ${entries} where generation < (select generation from ${state})
      order by generation limit ${sql.lit(ROWS_PER_BATCH)} for update skip locked`.execute(tx);
    const ids = locked.rows.map(({ id }) => id);
    if (ids.length === 0) return (await scanRows(tx, index)) ? 'more' : 'blocked';

    if ((await writeEntries(tx, index, ids)) > 0) await onChange(tx);
    // The scan can add an entry for a row that is being deleted.
    else await sql`delete from ${entries} where id = any(${ids}::text[])`.execute(tx);
    return 'more';
  });
}

/** Marks the next rows that are older than the triggers as waiting. Returns false if it had nothing to do. */
async function scanRows(tx: SqlRunner, index: IndexDefinition): Promise<boolean> {
  const state = stateOf(index);
  const { rows } = await sql<{ scannedTo: string }>`
    select scanned_to from ${state} where scanned_to is not null for update skip locked`.execute(tx);
  if (!rows[0]) return false;

  await sql`
    with scanned as materialized (
      select id from ${sql.id(index.table)} where id > ${rows[0].scannedTo} order by id limit ${sql.lit(IDS_PER_SCAN)}
    ), marked as (
      insert into ${entriesOf(index)} (id) select id from scanned on conflict do nothing
    )
    update ${state} set scanned_to = (select max(id) from scanned)`.execute(tx);
  return true;
}
