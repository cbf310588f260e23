import type { Usage } from '@braid/registry-client';
import { sql, type Selectable } from 'kysely';
import type { Db, Tables } from './tables.js';

export type UsageRow = Selectable<Tables['usage']>;

/**
 * The operation id of overflow rows, which count the operations past a day's limit with one row for each coordinate.
 */
export const OVERFLOW_ID = '';

/** The coordinate of the row that counts what even the overflow rows have no room for. It matches every change. */
export const ANY_COORDINATE = '*';

const MAX_OPERATIONS_SHOWN = 20;
const ROWS_PER_STATEMENT = 500;

/** How many rows a day has, and which of `keys` are among them. */
export async function rowsOfDay(db: Db, day: number, keys: string[]): Promise<{ count: number; known: string[] }> {
  const { rows } = await sql<{ count: number; known: string[] | null }>`
    select count(*)::integer as count, array_agg(key) filter (where key = any(${keys}::text[])) as known
    from usage where day = ${day}`.execute(db);
  return { count: rows[0]!.count, known: rows[0]!.known ?? [] };
}

/** Adds the requests in `rows` to the stored counts. Each row must have a distinct key. */
export async function addUsage(db: Db, rows: readonly UsageRow[]): Promise<void> {
  // Rows are written in sorted order, so that two gateways' reports cannot deadlock.
  const sorted = rows.toSorted((a, b) => (a.key < b.key ? -1 : 1));
  for (let at = 0; at < sorted.length; at += ROWS_PER_STATEMENT) {
    await db
      .insertInto('usage')
      .values(sorted.slice(at, at + ROWS_PER_STATEMENT))
      .onConflict((conflict) =>
        conflict.columns(['day', 'key']).doUpdateSet({
          requests: sql`usage.requests + excluded.requests`,
          lastSeen: sql`greatest(usage.last_seen, excluded.last_seen)`,
        }),
      )
      .execute();
  }
}

export async function deleteUsageBefore(db: Db, day: number): Promise<void> {
  await db.deleteFrom('usage').where('day', '<', day).execute();
}

/**
 * Finds the operations that used all of `coordinates`. An overflow row holds only one coordinate, so it matches if that
 * is any of them. With `contract`, only that contract's operations count.
 */
export async function usageOf(db: Db, coordinates: readonly string[], since: Date, contract?: string): Promise<Usage> {
  const coordinateArray = sql`${[...coordinates]}::text[]`;
  const matches = sql`(coordinates @> ${coordinateArray} or (operation_id = ${OVERFLOW_ID} and coordinates && ${coordinateArray}))`;
  const isOfContract = contract === undefined ? sql`true` : sql`contract = ${contract}`;
  const contractOfRow = sql<string | null>`case when operation_id <> ${sql.lit(OVERFLOW_ID)} then contract end`;
  const rows = await db
    .selectFrom('usage')
    .select(['operationId', 'operationName', 'clientName', 'clientVersion'])
    .select([
      contractOfRow.as('contract'),
      sql<number>`sum(requests)`.as('requests'),
      sql<Date>`max(last_seen)`.as('lastSeen'),
      sql<number>`sum(sum(requests)) over ()`.as('allRequests'),
      sql<number>`(count(*) over ())::integer`.as('pairs'),
    ])
    .where('lastSeen', '>=', since)
    .where(sql<boolean>`((${matches} and ${isOfContract}) or coordinates = ${[ANY_COORDINATE]}::text[])`)
    .groupBy(['operationId', 'operationName', 'clientName', 'clientVersion', contractOfRow])
    .orderBy(sql`sum(requests) desc, operation_name, client_name, client_version, operation_id, contract`)
    .limit(MAX_OPERATIONS_SHOWN)
    .execute();

  return {
    requests: rows[0]?.allRequests ?? 0,
    operations: rows.map((row) => ({
      id: row.operationId,
      name: row.operationName,
      ...(row.contract !== null && { contract: row.contract }),
      client: { name: row.clientName, version: row.clientVersion },
      requests: row.requests,
      lastSeen: row.lastSeen.toISOString(),
    })),
    more: (rows[0]?.pairs ?? 0) - rows.length,
  };
}

export async function requestsByCoordinate(db: Db, since: Date): Promise<Map<string, number>> {
  const { rows } = await sql<{ coordinate: string; requests: number }>`
    select coordinate, sum(requests) as requests
    from usage, unnest(coordinates) as coordinate
    where last_seen >= ${since}
    group by coordinate`.execute(db);
  return new Map(rows.map(({ coordinate, requests }) => [coordinate, requests]));
}
