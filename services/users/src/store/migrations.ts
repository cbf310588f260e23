import type { Migration } from '@braid/database';

export const migrations: readonly Migration[] = [
  {
    name: '001-users',
    sql: `
      create table users (
        id text collate "C" primary key,
        username text collate "C" not null,
        email text collate "C" not null,
        name text not null,
        bio text,
        role text not null default 'MEMBER' check (role in ('MEMBER', 'MODERATOR', 'ADMIN')),
        password_hash text,
        created_at timestamptz(3) not null default now(),
        -- Punctuation becomes spaces, or "ada.lovelace" would be indexed as one host name.
        search tsvector not null generated always as (
          to_tsvector('simple', regexp_replace(username || ' ' || name, '[!-/:-@[-\`{-~]', ' ', 'g'))
        ) stored
      );
      create unique index users_username on users (lower(username));
      create unique index users_email on users (lower(email));
      create index users_newest on users (created_at, id);
      create index users_search on users using gin (search);

      create table follows (
        follower_id text collate "C" not null references users on delete cascade,
        followee_id text collate "C" not null references users on delete cascade,
        created_at timestamptz(3) not null default now(),
        primary key (follower_id, followee_id),
        check (follower_id <> followee_id)
      );
      create index follows_by_follower on follows (follower_id, created_at, followee_id);
      create index follows_by_followee on follows (followee_id, created_at, follower_id);

      create table sessions (
        id text collate "C" primary key,
        user_id text collate "C" not null references users on delete cascade,
        expires_at timestamptz not null
      );
      create index sessions_by_user on sessions (user_id);
      create index sessions_by_expiry on sessions (expires_at);

      create table refresh_tokens (
        hash text collate "C" primary key,
        session_id text collate "C" not null references sessions on delete cascade,
        spent_at timestamptz
      );
      create index refresh_tokens_by_session on refresh_tokens (session_id, spent_at);

      create table signing_keys (
        id text primary key,
        private_jwk text not null,
        created_at timestamptz not null default now()
      );
    `,
  },
];
