import type { Migration } from '@braid/database';

export const migrations: readonly Migration[] = [
  {
    name: '001-registry',
    sql: `
      create table schemas (
        hash text primary key,
        sdl text not null
      );

      create table versions (
        number integer primary key,
        parent integer references versions,
        supergraph text not null references schemas,
        api text not null references schemas,
        members jsonb not null,
        action jsonb not null,
        changes json not null,
        author text not null,
        created_at timestamptz(3) not null default now()
      );

      create table announcements (
        subgraph text primary key,
        hash text not null
      );

      create table tokens (
        name text primary key,
        hash text not null unique,
        subgraph text,
        created_at timestamptz(3) not null default now()
      );

      create table usage (
        day integer not null,
        key text not null,
        operation_id text not null,
        operation_name text,
        client_name text,
        client_version text,
        coordinates text[] not null,
        requests double precision not null,
        last_seen timestamptz(3) not null,
        primary key (day, key)
      );
    `,
  },
];
