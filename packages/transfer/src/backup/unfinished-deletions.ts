import { randomUUID } from 'node:crypto';
import type { Envelope } from '@braid/events';
import { sql, type RawBuilder } from 'kysely';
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
  const events: Envelope[] = [];

  for (const kind of Object.keys(session.transfer.foreignIds ?? {})) {
    const owner = sessionOf(sessions, kind);
    const ownersRows = tables.find(({ service, table }) => service === kind && table === kind)?.staged;
    const { deletion } = owner.transfer;
    const named = foreignIdsOf(session, kind, tables);
    if (!ownersRows || !deletion || !named) continue;

    await sql`create index if not exists ${sql.id(`${ownersRows}_id`)} on ${sql.id(ownersRows)} (id);
      analyze ${sql.id(ownersRows)}`.execute(owner.db);
    for await (const ids of pagesOfKeys(session.db, named)) {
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

/** A query for the ids of another kind that a service's staged rows name. An older export may lack a table or a column. */
export function foreignIdsOf(
  session: Session,
  kind: string,
  tables: readonly StagedTable[],
): RawBuilder<unknown> | undefined {
  const selects = (session.transfer.foreignIds?.[kind] ?? []).flatMap((place) => {
    const [name, column = ''] = place.split('.');
    const table = tables.find(({ service, table }) => service === session.kind && table === name);
    return table?.columns.includes(column) ? sql`select ${sql.id(column)} from ${sql.id(table.staged)}` : [];
  });
  return selects.length === 0 ? undefined : sql.join(selects, sql` union all `);
}
