import type { Migration } from '@braid/database';
import { createCounter } from '@braid/kit';

export const migrations: readonly Migration[] = [
  {
    name: '001-comments',
    sql: `
      create table comments (
        id text collate "C" primary key,
        post_id text collate "C" not null,
        parent_id text collate "C" references comments,
        author_id text collate "C",
        body text not null,
        is_deleted boolean not null default false,
        created_at timestamptz(3) not null default now(),
        updated_at timestamptz(3) not null default now(),
        check (not is_deleted or (body = '' and author_id is null))
      );
      create index comments_on_post on comments (post_id, created_at, id) where parent_id is null;
      create index comments_replies on comments (parent_id, created_at, id) where parent_id is not null;
      create index comments_by_author on comments (author_id, created_at, id) where author_id is not null;
      create index comments_of_post on comments (post_id);

      ${createCounter('comment_counts', { rows: 'comments', per: 'post_id', where: 'not is_deleted' })}
      ${createCounter('thread_counts', { rows: 'comments', per: 'post_id', where: 'parent_id is null' })}
      ${createCounter('author_counts', { rows: 'comments', per: 'author_id' })}
    `,
  },
];
