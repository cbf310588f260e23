import { sql, type Kysely } from 'kysely';
import type { Ledger } from './writer.js';

const LEFTOVERS = {
  'post without its author': 'select id from posts.posts where author_id not in (select id from users.users)',
  'like without its user': 'select post_id as id from posts.likes where user_id not in (select id from users.users)',
  'comment without its post': 'select id from comments.comments where post_id not in (select id from posts.posts)',
  'comment without its author':
    'select id from comments.comments where not is_deleted and author_id not in (select id from users.users)',
  'deleted comment without replies': `select id from comments.comments as c
    where is_deleted and not exists (select from comments.comments where parent_id = c.id)`,
  'tag with the wrong count':
    'select name as id from posts.tags where post_count <> (select count(*) from posts.posts where name = any(tags))',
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
      union all select post_id || ' ' || user_id from posts.likes`),
  );
  function expectStored(id: string, ...needs: string[]): void {
    const excused = ledger.askedToDelete.has(id) || needs.some((needed) => !stored.has(needed));
    if (!stored.has(id) && !excused) faults.push(`acknowledged write lost: ${id}`);
  }

  for (const { id } of ledger.users) expectStored(id);
  for (const { id, by } of ledger.posts) expectStored(id, by.id);
  for (const { id, postId, by } of ledger.comments) expectStored(id, postId, by.id);
  for (const { postId, by } of ledger.likes) expectStored(`${postId} ${by.id}`, postId, by.id);
  for (const id of ledger.deleted) if (stored.has(id)) faults.push(`acknowledged delete lost: ${id}`);
  return faults;
}
