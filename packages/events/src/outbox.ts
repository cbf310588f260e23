import { randomUUID } from 'node:crypto';
import type { Logger } from '@braid/runtime';
import { sql, type Kysely, type Transaction } from 'kysely';
import type { Bus } from './bus.js';
import type { Envelope, EventKind } from './event.js';
import { relayBatch } from './relay.js';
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
    async transact(change) {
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
      if (events.length > 0) relay.wake();
      return result;
    },
    stop: () => relay.stop(),
  };
}
