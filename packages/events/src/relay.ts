import { sql, type Kysely } from 'kysely';
import type { Bus } from './bus.js';
import type { Envelope } from './event.js';

const BATCH_SIZE = 100;

/**
 * Publishes the oldest events in the outbox and removes them. Resolves to whether more may be waiting.
 *
 * Rows are leased rather than locked, because a lock needs an open transaction, and on the embedded database that would
 * hold the one connection that the receivers need.
 */
export async function relayBatch<Tables>(db: Kysely<Tables>, bus: Bus): Promise<boolean> {
  const { rows } = await sql<{ position: string; event: Envelope }>`
    with free as materialized (
      select position from outbox where leased_until < now()
      order by position limit ${BATCH_SIZE} for update skip locked
    ), leased as (
      update outbox set leased_until = now() + interval '5 seconds'
      where position in (select position from free) returning position, event
    )
    select position::text, event from leased order by leased.position`.execute(db);

  const waiting = rows.map((row) => row.position);
  const delivered: string[] = [];
  try {
    for (const { position, event } of rows) {
      await bus.publish(event);
      delivered.push(position);
      waiting.shift();
    }
  } finally {
    if (delivered.length > 0) await sql`delete from outbox where position = any(${delivered}::bigint[])`.execute(db);
    if (waiting.length > 0) {
      await sql`update outbox set leased_until = '-infinity' where position = any(${waiting}::bigint[])`.execute(db);
    }
  }
  return rows.length === BATCH_SIZE;
}
