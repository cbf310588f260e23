import type { Migration } from '@braid/database';
import { createCounter } from '@braid/kit';
import { createSearchIndex } from '@braid/search';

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

      ${createCounter('user_total', { rows: 'users' })}
      ${createCounter('follower_counts', { rows: 'follows', per: 'followee_id' })}

      create table avatars (
        user_id text collate "C" primary key references users on delete cascade,
        media_type text not null check (media_type in ('image/png', 'image/jpeg', 'image/webp')),
        digest text not null generated always as (left(encode(sha256(content), 'hex'), 16)) stored,
        content bytea not null
      );
      -- Images are compressed already.
      alter table avatars alter content set storage external;

      create table password_tokens (
        user_id text collate "C" primary key references users on delete cascade,
        hash text collate "C" not null unique,
        expires_at timestamptz not null
      );

      create table password_attempts (
        account text collate "C" primary key,
        attempts integer not null,
        expires_at timestamptz not null
      );
      create index password_attempts_by_expiry on password_attempts (expires_at);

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
  {
    name: '002-mail-and-suspensions',
    sql: `
      alter table users
        add email_verified_at timestamptz(3),
        add suspended_at timestamptz(3),
        add suspension_reason text,
        add standing_changed_at timestamptz(3);
      create index users_suspended on users (suspended_at, id) where suspended_at is not null;

      create table mailed_tokens (
        hash text collate "C" primary key,
        purpose text not null,
        address text collate "C" not null,
        user_id text collate "C" references users on delete cascade,
        role text not null default 'MEMBER' check (role in ('MEMBER', 'MODERATOR', 'ADMIN')),
        expires_at timestamptz not null
      );
      create index mailed_tokens_by_user on mailed_tokens (user_id);
      create index mailed_tokens_by_address on mailed_tokens (lower(address));
      create index mailed_tokens_by_expiry on mailed_tokens (expires_at);

      create table mail_outbox (
        id bigint generated always as identity primary key,
        kind text not null,
        address text collate "C" not null,
        user_id text collate "C" references users on delete cascade,
        username text,
        new_address text,
        attempts integer not null default 0,
        due_at timestamptz not null default now(),
        last_error text
      );
      create index mail_outbox_due on mail_outbox (due_at, id);
      create index mail_outbox_by_user on mail_outbox (user_id);
    `,
  },
  { name: '003-search', sql: createSearchIndex('user_search', 'users', ['username', 'name']) },
];
