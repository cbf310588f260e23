import type { Migration } from '@braid/database';

export const kitMigrations: readonly Migration[] = [
  {
    name: 'kit/001-tombstones-and-idempotency-keys',
    sql: `
      create table tombstones (
        id text collate "C" primary key,
        buried_at timestamptz not null default now()
      );

      -- Each statement of a function sees what has been committed by its start, so this one finds a tombstone that was
      -- written while it waited for the lock. A single statement would not.
      create function hold_alive(wanted text, lock_key bigint, is_shared boolean) returns boolean language plpgsql as $$
      begin
        if is_shared then perform pg_advisory_xact_lock_shared(lock_key); else perform pg_advisory_xact_lock(lock_key); end if;
        return not exists (select from tombstones where id = wanted);
      end $$;

      create table idempotency_keys (
        user_id text collate "C" not null,
        key text collate "C" not null,
        input_hash text not null,
        result_id text not null,
        created_at timestamptz not null default now(),
        primary key (user_id, key)
      );
    `,
  },
  {
    name: 'kit/002-standings',
    sql: `
      -- The prefix keeps it apart from a table that the service already has.
      create table kit_standings (
        id text collate "C" primary key,
        role text not null,
        is_suspended boolean not null,
        version bigint not null
      );
    `,
  },
];
