import { sql, type Kysely } from 'kysely';

/** The events that one service has yet to publish or to handle. */
export interface Backlog {
  readonly unpublished: number;
  /** The age of the oldest unpublished event; 0 if there is none. */
  readonly lagSeconds: number;
  readonly unhandled: number;
  /** Events that kept failing, and are no longer retried until an operator fixes the cause. */
  readonly setAside: number;
}

export async function readBacklog<Tables>(db: Kysely<Tables>): Promise<Backlog> {
  const { rows } = await sql<Backlog>`
    select
      (select count(*)::integer from outbox) as unpublished,
      greatest(0, (
        select extract(epoch from now() - (event->>'occurredAt')::timestamptz) from outbox order by position limit 1
      ))::float8 as lag_seconds,
      count(*) filter (where set_aside_at is null)::integer as unhandled,
      count(set_aside_at)::integer as set_aside
    from inbox`.execute(db);
  return rows[0] as Backlog;
}
