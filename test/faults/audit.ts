import { sql, type Kysely } from 'kysely';
import type { Ledger } from './ledger.js';

const LEFTOVERS = {
  'post without its author': 'select id from posts.posts where author_id not in (select id from users.users)',
  'like without its user': 'select post_id as id from posts.likes where user_id not in (select id from users.users)',
  'comment without its post': 'select id from comments.comments where post_id not in (select id from posts.posts)',
  'comment without its author':
    'select id from comments.comments where not is_deleted and author_id not in (select id from users.users)',
  'deleted comment without replies': `select id from comments.comments as c
    where is_deleted and not exists (select from comments.comments where parent_id = c.id)`,
  'tag with the wrong count': `select name as id from posts.tags
    where post_count <> (select count(*) from posts.posts where name = any(tags) and published_at is not null)`,
  'comments not shown as their post is': `select id from posts.posts left join comments.post_statuses on post_id = id
    where coalesce(is_published, true) <> (published_at is not null)`,
  'user with the wrong count of comments': `select id from users.users left join comments.shown_author_counts on key = id
    where coalesce(count, 0) <> (
      select count(*) from comments.comments as c join posts.posts as p on p.id = post_id
      where c.author_id = users.id and published_at is not null)`,
  'suspension not known to a service': `select id from users.users
    left join posts.kit_standings as p using (id) left join comments.kit_standings as c using (id)
    where (suspended_at is not null) <> any(array[p.is_suspended is true, c.is_suspended is true])`,
  'report without its post or reporter': `select id from comments.reports
    where post_id not in (select id from posts.posts) or reporter_id not in (select id from users.users)`,
  'slug both present and earlier': 'select slug as id from posts.posts join posts.earlier_slugs using (slug)',
  'post out of step with the search index': `select id from posts.posts full join posts.post_search using (id)
    where (lexemes @@ quote_literal(split_part(title, '-', 1))::tsquery
      and lexemes @@ quote_literal(split_part(body, '-', 1))::tsquery) is not true`,
  'user out of step with the search index': `select id from users.users full join users.user_search using (id)
    where (lexemes @@ quote_literal(split_part(username, '-', 1))::tsquery) is not true`,
  'mail not sent': 'select id::text from users.mail_outbox',
  'write duplicated': `select title as id from posts.posts group by title having count(*) > 1
    union all select body from comments.comments where not is_deleted group by body having count(*) > 1`,
  'event not published': `select event->>'type' as id from (table users.outbox union all table posts.outbox
    union all table comments.outbox) as waiting`,
  'event not handled': 'select id::text from (table posts.inbox union all table comments.inbox) as waiting',
};

/** Everything that is wrong with the stored data, given what was acknowledged. */
export async function audit(db: Kysely<unknown>, ledger: Ledger): Promise<string[]> {
  const idsOf = async (query: string) => (await sql.raw<{ id: string }>(query).execute(db)).rows.map(({ id }) => id);
  const faults: string[] = [];
  for (const [fault, query] of Object.entries(LEFTOVERS))
    faults.push(...(await idsOf(query)).map((id) => `${fault}: ${id}`));

  const stored = new Set(
    await idsOf(`select id from users.users union all select id from posts.posts
      union all select id from comments.comments where not is_deleted
      union all select post_id || ' ' || user_id from posts.likes
      union all select id from comments.reports
      union all select id || ' ' || slug from posts.posts union all select post_id || ' ' || slug from posts.earlier_slugs
      union all select id || ' resolved' from comments.reports where resolved_at is not null
      union all select id || ' withdrawn ' || (published_at is null) from posts.posts
      union all select id || ' withdrawn ' || (suspended_at is not null) from users.users
      union all select user_id || ' reset' from users.mailed_tokens where purpose = 'password reset'`),
  );
  function expectStored(id: string, ...needs: string[]): void {
    const excused = ledger.askedToDelete.has(id) || needs.some((needed) => !stored.has(needed));
    if (!stored.has(id) && !excused) faults.push(`acknowledged write lost: ${id}`);
  }

  for (const { id } of ledger.users) expectStored(id);
  for (const { id, by } of ledger.posts) expectStored(id, by.id);
  for (const { id, postId, by } of ledger.comments) expectStored(id, postId, by.id);
  for (const { postId, by } of ledger.likes) expectStored(`${postId} ${by.id}`, postId, by.id);
  for (const { slug, postId } of ledger.slugs) expectStored(`${postId} ${slug}`, postId);
  for (const { id, about, by } of ledger.reports) expectStored(id, about, by.id);
  for (const id of ledger.resolved) expectStored(`${id} resolved`, id);
  for (const [id, isWithdrawn] of ledger.isWithdrawn) expectStored(`${id} withdrawn ${isWithdrawn}`, id);
  for (const { id } of ledger.passwordResets) expectStored(`${id} reset`, id);
  for (const id of ledger.deleted) if (stored.has(id)) faults.push(`acknowledged delete lost: ${id}`);
  return faults;
}
