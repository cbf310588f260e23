import type { Migration } from '@braid/database';
import { afterEachStatement, createCounter } from '@braid/kit';
import { createSearchIndex } from '@braid/search';

const PUBLISHED = 'published_at is not null';

const taggingsIn = (rows: string) => `select unnest(tags) as tag, published_at, id from ${rows} where ${PUBLISHED}`;
const untag = (taggings: string) => `delete from taggings where (tag, published_at, post_id) in (${taggings});`;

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
      -- Every search reads the whole pending list, so it is kept short.
      create index posts_search on posts using gin (search) with (gin_pending_list_limit = 512)
        where published_at is not null;

      create table taggings (
        tag text collate "C" not null,
        published_at timestamptz(3) not null,
        post_id text collate "C" not null,
        primary key (tag, published_at, post_id)
      );
      ${afterEachStatement('taggings', 'posts', {
        insert: `insert into taggings ${taggingsIn('new_rows')};`,
        update: `${untag(`${taggingsIn('old_rows')} except ${taggingsIn('new_rows')}`)}
                 insert into taggings ${taggingsIn('new_rows')} except ${taggingsIn('old_rows')};`,
        delete: untag(taggingsIn('old_rows')),
      })}

      create table likes (
        post_id text collate "C" not null references posts on delete cascade,
        user_id text collate "C" not null,
        created_at timestamptz(3) not null default now(),
        primary key (post_id, user_id)
      );
      create index likes_by_user on likes (user_id);

      ${createCounter('post_total', { rows: 'posts', where: PUBLISHED })}
      ${createCounter('author_counts', { rows: 'posts', per: 'author_id', where: PUBLISHED })}
      ${createCounter('tag_counts', { rows: 'posts', per: 'unnest(tags)', where: PUBLISHED })}
      create index tags_most_used on tag_counts (count desc, key);
      create view tags as select key as name, count as post_count from tag_counts;
      ${createCounter('like_counts', { rows: 'likes', per: 'post_id' })}
    `,
  },
  {
    name: '002-slugs-and-unpublishing',
    sql: `
      alter table posts
        add column is_slug_chosen boolean not null default false,
        add column status_version integer not null default 0,
        add column first_published_at timestamptz(3),
        add column excerpt_version integer not null default 0;
      create index posts_stale_excerpts on posts (id) where excerpt_version <> version;

      create table earlier_slugs (
        slug text collate "C" primary key,
        post_id text collate "C" not null references posts on delete cascade
      );
      create index earlier_slugs_of_post on earlier_slugs (post_id);
    `,
  },
  { name: '003-search', sql: createSearchIndex('post_search', 'posts', ['title', 'body']) },
];
