import { sql } from 'kysely';
import type { Db } from './tables.js';

/** Stores the ids of reports, and returns those that were not stored before. */
export async function addReportIds(db: Db, ids: readonly string[], receivedAt: Date): Promise<Set<string>> {
  if (ids.length === 0) return new Set();
  const { rows } = await sql<{ id: string }>`
    insert into report_ids (id, received_at) select unnest(${ids}::text[]), ${receivedAt}::timestamptz
    on conflict do nothing returning id`.execute(db);
  return new Set(rows.map(({ id }) => id));
}

/** Keeps at most the `count` latest ids, and none from before `since`. */
export async function pruneReportIds(db: Db, since: Date, count: number): Promise<void> {
  await sql`
    delete from report_ids where received_at < ${since}
      or received_at < (select received_at from report_ids order by received_at desc offset ${count} limit 1)`.execute(
    db,
  );
}
