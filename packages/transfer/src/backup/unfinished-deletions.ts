import { randomUUID } from 'node:crypto';
import type { Envelope } from '@braid/events';
import { sql } from 'kysely';
import { pagesOfKeys, sessionOf, type Session } from '../store/session.js';
import type { StagedTable } from './stage-export.js';

/**
 * The events that a service had still to handle when the export was made: one for each id that its rows name and
 * that the owner no longer had. The events themselves may have been in the broker, where no export can see them.
 */
export async function unfinishedDeletions(
  session: Session,
  sessions: readonly Session[],
  tables: readonly StagedTable[],
): Promise<Envelope[]> {
  const stagedAs = (service: string, name: string | undefined) =>
    tables.find((table) => table.service === service && table.table === name)?.staged;
  const events: Envelope[] = [];

  for (const [kind, places] of Object.entries(session.transfer.foreignIds ?? {})) {
    const owner = sessionOf(sessions, kind);
    const ownersRows = stagedAs(kind, kind);
    const { deletion } = owner.transfer;
    const selects = places.flatMap((place) => {
      const [table, column] = place.split('.');
      const staged = stagedAs(session.kind, table);
      return staged ? sql`select ${sql.id(column!)} from ${sql.id(staged)}` : [];
    });
    if (!ownersRows || !deletion || selects.length === 0) continue;

    await sql`create index if not exists ${sql.id(`${ownersRows}_id`)} on ${sql.id(ownersRows)} (id);
      analyze ${sql.id(ownersRows)}`.execute(owner.db);
    for await (const ids of pagesOfKeys(session.db, sql.join(selects, sql` union all `))) {
      const { rows } = await sql<{ gone: string }>`
        select gone from unnest(${ids}::text[]) as gone
        where not exists (select from ${sql.id(ownersRows)} where id = gone)`.execute(owner.db);

      const { type, version } = deletion.event;
      const occurredAt = new Date().toISOString();
      for (const { gone } of rows) {
        events.push({ id: randomUUID(), type, version, occurredAt, data: { [deletion.field]: gone } });
      }
    }
  }
  return events;
}
