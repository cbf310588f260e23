import type { OperationIdentity } from '@braid/registry-client';
import { sql, type Selectable } from 'kysely';
import type { Db, Tables } from './tables.js';
import type { Window } from './traffic.js';

export type OperationRecord = Selectable<Tables['operations']>;

const IDENTITY = ['id', 'name', 'kind', 'contract'] as const;
const ROWS_PER_STATEMENT = 500;

export function findOperation(db: Db, id: string): Promise<OperationRecord | undefined> {
  return db.selectFrom('operations').selectAll().where('id', '=', id).executeTakeFirst();
}

export function listOperations(db: Db): Promise<OperationRecord[]> {
  return db.selectFrom('operations').selectAll().execute();
}

/** The operations with these ids, or else all of them. */
export function listIdentities(db: Db, ids?: readonly string[]): Promise<OperationIdentity[]> {
  const query = db.selectFrom('operations').select(IDENTITY);
  return (ids ? query.where(sql<boolean>`id = any(${ids}::text[])`) : query).execute();
}

/** Those of `ids` that are stored, without their texts. */
export function knownOperations(db: Db, ids: readonly string[]): Promise<Omit<OperationRecord, 'text'>[]> {
  return db
    .selectFrom('operations')
    .select([...IDENTITY, 'textDay', 'costLimit', 'listSize'])
    .where(sql<boolean>`id = any(${ids}::text[])`)
    .execute();
}

export async function sizeOfOperations(db: Db): Promise<{ count: number; textBytes: number }> {
  const { rows } = await sql<{ count: number; textBytes: number }>`
    select count(*)::integer as count, coalesce(sum(octet_length(text)), 0)::double precision as text_bytes
    from operations`.execute(db);
  return rows[0]!;
}

/** Adds or updates operations. A null leaves the stored value as it is. */
export async function saveOperations(db: Db, rows: readonly OperationRecord[]): Promise<void> {
  for (let at = 0; at < rows.length; at += ROWS_PER_STATEMENT) {
    await db
      .insertInto('operations')
      .values(rows.slice(at, at + ROWS_PER_STATEMENT))
      .onConflict((conflict) =>
        conflict.column('id').doUpdateSet({
          kind: sql`coalesce(operations.kind, excluded.kind)`,
          text: sql`coalesce(operations.text, excluded.text)`,
          textDay: sql`coalesce(excluded.text_day, operations.text_day)`,
          costLimit: sql`coalesce(excluded.cost_limit, operations.cost_limit)`,
          listSize: sql`coalesce(excluded.list_size, operations.list_size)`,
        }),
      )
      .execute();
  }
}

/** Deletes the operations that have no traffic left, and the texts that no gateway has sent since `textDay`. */
export async function deleteUnusedOperations(db: Db, textDay: number): Promise<void> {
  await sql`
    delete from operations where id in (
      select id from operations except select subject from traffic where range = 'week' and scope = 'operation'
    )`.execute(db);
  await db.updateTable('operations').set({ text: null, textDay: null }).where('textDay', '<', textDay).execute();
}

/** Deletes up to `count` operations, with their traffic: the least requested of those with none in `recent`. */
export async function evictOperations(db: Db, count: number, recent: Window): Promise<void> {
  const { rows } = await sql<{ id: string }>`
    select subject as id from traffic
    where scope = 'operation' and (range = 'week' or (range = ${recent.range} and start >= ${recent.from}))
    group by subject having bool_and(range = 'week')
    order by sum(requests), max(start), subject limit ${count}`.execute(db);
  if (rows.length === 0) return;

  const evicted = sql`(select unnest(${rows.map(({ id }) => id)}::text[]))`;
  await sql`delete from operations where id in ${evicted}`.execute(db);
  await sql`delete from traffic where scope = 'operation' and subject in ${evicted}`.execute(db);
}

/** Keeps the texts of the most requested operations, up to `bytes` in all. */
export async function evictTexts(db: Db, bytes: number): Promise<void> {
  await sql`
    update operations set text = null, text_day = null where id in (
      select id from (
        select id, sum(octet_length(text)) over (order by requests desc, id) as bytes
        from operations join (
          select subject, sum(requests) as requests from traffic
          where range = 'week' and scope = 'operation' group by subject
        ) as load on subject = id
        where text is not null
      ) as ranked where bytes > ${bytes}
    )`.execute(db);
}
