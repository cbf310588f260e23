import { randomUUID } from 'node:crypto';
import type { Logger } from '@braid/runtime';
import { sql, type Kysely, type Transaction } from 'kysely';
import type { Bus } from './bus.js';
import type { Envelope, EventKind } from './event.js';
import { startWorker } from './worker.js';

export type Emit = <Data extends Envelope['data']>(kind: EventKind<Data>, data: Data) => void;

export interface Outbox<Tables> {
  /** Runs `change` in a transaction. What it emits is published if, and only if, that commits. */
  transact<Result>(change: (tx: Transaction<Tables>, emit: Emit) => Promise<Result>): Promise<Result>;
  stop(): Promise<void>;
}

interface OutboxOptions<Tables> {
  readonly db: Kysely<Tables>;
  readonly bus: Bus;
  readonly logger: Logger;
  /** How often to look for events that another process left behind. */
  readonly pollMs?: number;
}

export function startOutbox<Tables>({ db, bus, logger, pollMs }: OutboxOptions<Tables>): Outbox<Tables> {
  const relay = startWorker({ task: 'publish events', logger, pollMs, round: () => relayBatch(db, bus) });

  return {
    transact: (change) => transactWithEvents(db, change, relay.wake),
    stop: () => relay.stop(),
  };
}

/**
 * `Outbox.transact` for a program that has no bus. The events wait in the outbox until the service next looks.
 * `didStore` is called after the commit, if there were any.
 */
export async function transactWithEvents<Tables, Result>(
  db: Kysely<Tables>,
  change: (tx: Transaction<Tables>, emit: Emit) => Promise<Result>,
  didStore?: () => void,
): Promise<Result> {
  const events: Envelope[] = [];
  const emit: Emit = ({ type, version, schema }, data) => {
    const occurredAt = new Date().toISOString();
    events.push({ id: randomUUID(), type, version, occurredAt, data: schema.parse(data) });
  };
  const result = await db.transaction().execute(async (tx) => {
    const outcome = await change(tx, emit);
    if (events.length > 0) {
      const list = sql`${JSON.stringify(events)}::text::jsonb`;
      await sql`insert into outbox (event) select jsonb_array_elements(${list})`.execute(tx);
    }
    return outcome;
  });
  if (events.length > 0) didStore?.();
  return result;
}

const BATCH_SIZE = 100;

/**
 * Publishes the oldest events in the outbox and removes them. Resolves to whether more may be waiting.
 *
 * Rows are leased rather than locked, because a lock needs an open transaction, and on the embedded database that would
 * hold the one connection that the receivers need.
 */
async function relayBatch<Tables>(db: Kysely<Tables>, bus: Bus): Promise<boolean> {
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
