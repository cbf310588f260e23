import type { Migration } from '@braid/database';

export const migrations: readonly Migration[] = [
  {
    name: '001-posts',
    sql: `
      create table posts (
        id text collate "C" primary key,
        author_id text collate "C" not null,
        slug text collate "C" not null unique,
        title text not null,
        excerpt text not null,
        tags text[] not null,
        version integer not null default 1,
        created_at timestamptz(3) not null default now(),
        updated_at timestamptz(3) not null default now(),
        published_at timestamptz(3),
        body text not null,
        search tsvector not null generated always as (to_tsvector('english', title || ' ' || body)) stored
      );
      create index posts_newest on posts (published_at, id) where published_at is not null;
      create index posts_by_author on posts (author_id, published_at, id);
      create index posts_drafts on posts (author_id, created_at, id) where published_at is null;
      create index posts_search on posts using gin (search) where published_at is not null;

      create table taggings (
        post_id text collate "C" not null references posts,
        tag text collate "C" not null,
        published_at timestamptz(3) not null,
        primary key (post_id, tag)
      );
      create index taggings_newest on taggings (tag, published_at, post_id);

      create table tags (
        name text collate "C" primary key,
        post_count integer not null
      );
      create index tags_most_used on tags (post_count desc, name);

      create table likes (
        post_id text collate "C" not null references posts on delete cascade,
        user_id text collate "C" not null,
        created_at timestamptz(3) not null default now(),
        primary key (post_id, user_id)
      );
      create index likes_by_user on likes (user_id);
    `,
  },
];
