import type { Logger } from '@braid/runtime';
import { sql, type Kysely, type Transaction } from 'kysely';
import type { Bus } from './bus.js';
import { readEvent, type Envelope, type EventKind } from './event.js';
import type { Emit, Outbox } from './outbox.js';
import { backoffMs, startWorker } from './worker.js';

/** `more` commits what was done and calls the handler again, so that a large job is many short transactions. */
export type Progress = 'done' | 'more';

export interface EventHandler<Tables> {
  readonly type: string;
  /** Its events go ahead of those that are waiting, such as the thousands that a large delete leaves. */
  readonly isUrgent?: boolean;
  run(event: Envelope, tx: Transaction<Tables>, emit: Emit): Promise<Progress>;
}

/** A handler for one kind of event. It must be idempotent, since an event can arrive again. */
export function handle<Tables, Data extends Envelope['data']>(
  kind: EventKind<Data>,
  run: (data: Data, tx: Transaction<Tables>, emit: Emit) => Promise<Progress>,
): EventHandler<Tables> {
  return { type: kind.type, run: (event, tx, emit) => run(readEvent(kind, event), tx, emit) };
}

export interface Inbox {
  stop(): Promise<void>;
}

interface InboxOptions<Tables> {
  readonly name: string;
  readonly handlers: readonly EventHandler<Tables>[];
  readonly db: Kysely<Tables>;
  readonly outbox: Outbox<Tables>;
  readonly bus: Bus;
  readonly logger: Logger;
  readonly retry?: { readonly attempts: number; readonly firstMs: number; readonly mostMs: number };
  readonly pollMs?: number;
}

const DEFAULT_RETRY = { attempts: 12, firstMs: 500, mostMs: 300_000 };

/** Stores the events that have a handler, then works through them. Retries live here, so they are the same on any bus. */
export function startInbox<Tables>(options: InboxOptions<Tables>): Inbox {
  const { name, handlers, db, outbox, bus, logger, retry = DEFAULT_RETRY, pollMs } = options;
  const types = [...new Set(handlers.map(({ type }) => type))];
  const handlersOf = (event: Envelope) => handlers.filter(({ type }) => type === event.type);
  if (types.length === 0) return { stop: bus.consume(name, async () => {}) };

  async function handleNext(): Promise<boolean> {
    let taken: { event: Envelope; attempts: number } | undefined;
    try {
      return await outbox.transact(async (tx, emit) => {
        const due = await sql<NonNullable<typeof taken>>`
          select event, attempts from inbox
          where set_aside_at is null and due_at <= now() and event->>'type' = any(${types}::text[])
          order by due_at limit 1 for update skip locked`.execute(tx);
        taken = due.rows[0];
        if (!taken) return false;

        const { event } = taken;
        const progress: Progress[] = [];
        for (const handler of handlersOf(event)) progress.push(await handler.run(event, tx, emit));
        if (progress.includes('more'))
          await sql`update inbox set due_at = now(), attempts = 0 where id = ${event.id}`.execute(tx);
        else await sql`delete from inbox where id = ${event.id}`.execute(tx);
        return true;
      });
    } catch (error) {
      if (!taken) throw error;
      await recordFailure(taken.event, taken.attempts + 1, error);
      return true;
    }
  }

  async function recordFailure({ id, type }: Envelope, attempts: number, err: unknown): Promise<void> {
    const setAside = attempts >= retry.attempts;
    const seconds = backoffMs(attempts, retry.firstMs, retry.mostMs) / 1_000;
    await sql`
      update inbox set attempts = ${attempts}, last_error = ${String(err).replaceAll('\0', '')},
        due_at = now() + make_interval(secs => ${seconds}), set_aside_at = ${setAside ? sql`now()` : null}
      where id = ${id}`.execute(db);
    if (setAside) logger.error({ err, eventId: id, type, attempts }, 'set aside an event that keeps failing');
    else logger.warn({ err, eventId: id, type, attempts }, 'an event failed and will be tried again');
  }

  const worker = startWorker({ task: 'handle events', logger, pollMs, round: handleNext });
  const detach = bus.consume(name, async (event) => {
    if (!types.includes(event.type)) return;
    const dueAt = handlersOf(event).some(({ isUrgent }) => isUrgent) ? sql`'epoch'` : sql`now()`;
    await sql`
      insert into inbox (id, event, due_at) values (${event.id}, ${JSON.stringify(event)}::text::jsonb, ${dueAt})
      on conflict do nothing`.execute(db);
    worker.wake();
  });
  return { stop: () => detach().then(worker.stop) };
}
