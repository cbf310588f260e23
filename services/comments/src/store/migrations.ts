import type { Migration } from '@braid/database';
import { createCounter } from '@braid/kit';
import { THREAD_ORDER } from './thread-order.js';

const ON_HIDDEN_POST = '(select not is_published from post_statuses as status (id) where status.id = post_id)';

/** A view of a counter by post, without the posts whose comments are hidden. */
const shown = (counter: string) => `
  create view shown_${counter} as select key, count from ${counter}
  where (select is_published from post_statuses where post_id = key) is not false;`;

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
  {
    name: '002-guest-names',
    sql: `
      alter table comments add column guest_name text;

      -- A trigger, so that the name also goes when release 0.1.0 blanks a comment.
      create function forget_guest_name() returns trigger language plpgsql as $$
      begin
        new.guest_name := null;
        return new;
      end $$;
      create trigger forget_guest_name before update on comments
        for each row when (new.is_deleted) execute function forget_guest_name();
    `,
  },
  { name: '003-thread-order', sql: THREAD_ORDER },
  {
    name: '004-post-statuses',
    sql: `
      create table post_statuses (
        post_id text collate "C" primary key,
        is_published boolean not null,
        status_version integer not null
      );

      ${createCounter('hidden_counts', { rows: 'comments', per: 'author_id', where: ON_HIDDEN_POST, startsEmpty: true })}
      create function recount_hidden() returns trigger language plpgsql set search_path from current as $$
      declare
        step integer := (new.is_published is false)::integer - (old.is_published is false)::integer;
        emptied text[];
      begin
        if step = 0 then return null; end if;
        with written as (
          insert into hidden_counts (key, count)
          select author_id, step * count(*)
          from (select author_id from comments where post_id = coalesce(new.post_id, old.post_id) offset 0) as on_post
          where author_id is not null group by 1 order by 1
          on conflict (key) do update set count = hidden_counts.count + excluded.count
          returning key, count
        )
        select array_agg(key) into emptied from written where count = 0;
        delete from hidden_counts where key = any(emptied);
        return null;
      end $$;
      create trigger recount_hidden after insert or update or delete on post_statuses
        for each row execute function recount_hidden();

      create view shown_author_counts as
        select key, count - coalesce((select count from hidden_counts where key = author_counts.key), 0) as count
        from author_counts;
      ${['comment_counts', 'thread_counts', 'thread_lengths'].map(shown).join('')}
    `,
  },
  {
    name: '005-reports',
    sql: `
      create table reports (
        id text collate "C" primary key,
        post_id text collate "C" not null,
        comment_id text collate "C" references comments on delete cascade,
        reporter_id text collate "C" not null,
        reason text not null,
        created_at timestamptz(3) not null default now(),
        resolved_at timestamptz(3),
        resolver_id text collate "C",
        note text
      );
      create unique index reports_once on reports (reporter_id, coalesce(comment_id, post_id)) where resolved_at is null;
      create index reports_open on reports (created_at, id) where resolved_at is null;
      create index reports_resolved on reports (resolved_at, id) where resolved_at is not null;
      create index reports_of_post on reports (post_id);
      create index reports_of_comment on reports (comment_id) where comment_id is not null;
      create index reports_by_reporter on reports (reporter_id);
      create index reports_by_resolver on reports (resolver_id) where resolver_id is not null;

      ${createCounter('report_counts', { rows: 'reports', per: "case when resolved_at is null then 'OPEN' else 'RESOLVED' end" })}
    `,
  },
];
