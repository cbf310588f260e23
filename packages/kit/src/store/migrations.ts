import type { Migration } from '@braid/database';

export const kitMigrations: readonly Migration[] = [
  {
    name: 'kit/001-tombstones-and-idempotency-keys',
    sql: `
      create table tombstones (
        id text collate "C" primary key,
        buried_at timestamptz not null default now()
      );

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
];
