import type { Usage } from '@braid/registry-client';
import { sql, type Selectable } from 'kysely';
import type { Db, Tables } from './tables.js';

export type UsageRow = Selectable<Tables['usage']>;

/** The operation id of the rows that stand for a day's excess operations, one row for each coordinate. */
export const EXCESS = '';

const OPERATIONS_SHOWN = 20;
const ROWS_A_STATEMENT = 500;

/** How many rows a day has, and which of `keys` are among them. */
export async function rowsOfDay(db: Db, day: number, keys: string[]): Promise<{ count: number; known: string[] }> {
  const { rows } = await sql<{ count: number; known: string[] | null }>`
    select count(*)::integer as count, array_agg(key) filter (where key = any(${keys}::text[])) as known
    from usage where day = ${day}`.execute(db);
  return { count: rows[0]!.count, known: rows[0]!.known ?? [] };
}

/** No two rows may have one key. */
export async function addUsage(db: Db, rows: readonly UsageRow[]): Promise<void> {
  // In one order, so that two gateways' reports cannot each hold a row that the other waits for.
  const sorted = rows.toSorted((a, b) => (a.key < b.key ? -1 : 1));
  for (let at = 0; at < sorted.length; at += ROWS_A_STATEMENT) {
    await db
      .insertInto('usage')
      .values(sorted.slice(at, at + ROWS_A_STATEMENT))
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

/** The use of all of `coordinates` by one operation. Of excess operations that is not known, so any of them counts. */
export async function usageOf(db: Db, coordinates: readonly string[], since: Date): Promise<Usage> {
  const wanted = sql`${[...coordinates]}::text[]`;
  const rows = await db
    .selectFrom('usage')
    .select(['operationId', 'operationName', 'clientName', 'clientVersion'])
    .select([
      sql<number>`sum(requests)`.as('requests'),
      sql<Date>`max(last_seen)`.as('lastSeen'),
      sql<number>`sum(sum(requests)) over ()`.as('allRequests'),
      sql<number>`(count(*) over ())::integer`.as('pairs'),
    ])
    .where('lastSeen', '>=', since)
    .where(sql<boolean>`(coordinates @> ${wanted} or (operation_id = ${EXCESS} and coordinates && ${wanted}))`)
    .groupBy(['operationId', 'operationName', 'clientName', 'clientVersion'])
    .orderBy(sql`sum(requests) desc, operation_name, client_name, client_version, operation_id`)
    .limit(OPERATIONS_SHOWN)
    .execute();

  return {
    requests: rows[0]?.allRequests ?? 0,
    operations: rows.map((row) => ({
      id: row.operationId,
      name: row.operationName,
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
