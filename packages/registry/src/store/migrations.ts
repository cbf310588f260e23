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
  {
    name: '002-insights',
    sql: `
      alter table usage add column contract text;

      create table operations (
        id text collate "C" primary key,
        name text,
        kind text,
        contract text,
        text text,
        text_day integer,
        cost_limit double precision,
        list_size double precision
      );

      create table traffic (
        range text collate "C" not null,
        scope text collate "C" not null,
        start integer not null,
        subject text collate "C" not null,
        requests double precision not null,
        unmeasured double precision not null,
        errors double precision not null,
        cost double precision not null,
        latency double precision[] not null,
        subgraphs text[] not null,
        subgraph_counters double precision[] not null,
        codes text[] not null,
        code_counters double precision[] not null,
        clients text[] not null,
        client_counters double precision[] not null,
        primary key (range, scope, start, subject)
      );

      create table report_ids (
        id text collate "C" primary key,
        received_at timestamptz(3) not null
      );

      create table checks (
        id integer generated always as identity primary key,
        summary json not null,
        result json not null,
        schemas json not null,
        created_at timestamptz(3) not null default now()
      );

      create table contracts (
        name text primary key,
        include_tags text[] not null,
        exclude_tags text[] not null,
        supergraph text not null,
        api text not null,
        hash text not null,
        version integer not null references versions,
        tried_version integer not null references versions,
        problems json not null,
        created_at timestamptz(3) not null default now()
      );

      alter table tokens add column contract text references contracts on delete cascade;
    `,
  },
];
