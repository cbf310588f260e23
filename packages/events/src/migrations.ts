import type { Migration } from '@braid/database';

/** The tables that `startOutbox` and `startInbox` need in a service's schema. */
export const eventMigrations: readonly Migration[] = [
  {
    name: 'events/001-outbox-and-inbox',
    sql: `
      create table outbox (
        position bigint generated always as identity primary key,
        event jsonb not null,
        leased_until timestamptz not null default '-infinity'
      );

      create table inbox (
        id uuid primary key,
        event jsonb not null,
        due_at timestamptz not null default now(),
        attempts integer not null default 0,
        last_error text,
        set_aside_at timestamptz
      );
      create index inbox_due on inbox (due_at) where set_aside_at is null;
    `,
  },
];
