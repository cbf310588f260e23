import type { Migration } from '@braid/database';

/** Added to a service's schema by its first import or export. */
export const transferMigrations: readonly Migration[] = [
  {
    name: 'transfer/001-imported-ids',
    sql: `
      -- A row here outlives the one that it names, so that importing again brings back nothing that was deleted.
      create table imported_ids (
        source text collate "C" not null,
        key text collate "C" not null,
        id text collate "C" not null,
        digest uuid not null,
        primary key (source, key)
      );

      create table restored_exports (
        id text primary key,
        restored_at timestamptz not null default now()
      );
    `,
  },
];
