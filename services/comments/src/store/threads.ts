import type { Listing } from '@braid/kit';
import { sql, type Expression } from 'kysely';
import { commentIds } from '../contracts.js';
import { isShown } from './post-statuses.js';
import type { CommentRow, Db } from './tables.js';

const POSTS_PER_STEP = 50;

/** All of a post's comments in reading order, each with its depth. */
export function threadListing(): Listing<CommentRow> {
  return {
    key: 'thread',
    ids: commentIds,
    order: {
      // Positions shift as comments are added, so a cursor names its comment. One that is unknown is before them all.
      // The post is compared outside "where", or a table without statistics would be read through the post's index.
      rankOf: (postId, id) => sql`coalesce((
        select case when post_id = ${postId} then position end from thread_marks where comment_id = ${id} and not is_end
      ), -1)`,
    },
    counter: { name: 'shown_thread_lengths' },
    // "offset 0" keeps the marks as the outer side of the join, so the scan stops at the end of the page.
    rows: (postId) => sql`(
      select comment.*, comment.created_at as listed_at, mark.position as rank, mark.depth
      from thread_marks as mark, lateral (select * from comments where id = mark.comment_id offset 0) as comment
      where mark.post_id = ${postId} and not is_end and not is_gone and ${isShown(postId)}
    )`,
  };
}

export function findDepths(db: Db, ids: string[]): Promise<{ id: string; depth: number }[]> {
  return db
    .selectFrom('threadMarks')
    .select(['commentId as id', 'depth'])
    .where('commentId', '=', sql<string>`any(${ids})`)
    .where(sql<boolean>`not is_end`)
    .execute();
}

/**
 * Counts and marks the comments that are older than `thread_marks`. Each step locks only a few posts, so replicas that
 * are serving go on, and a start that is cut short loses nothing.
 */
export async function orderOldThreads(db: Db): Promise<void> {
  // Replicas that start together share the work, and then wait for each other's last steps.
  for (const locking of [sql`for update skip locked`, sql`for update`]) {
    while (await db.transaction().execute((tx) => orderSomeThreads(tx, locking)));
  }
}

async function orderSomeThreads(tx: Db, locking: Expression<unknown>): Promise<boolean> {
  await sql`set local statement_timeout = 0`.execute(tx);
  const { rows } = await sql<{ postId: string }>`
    delete from unordered_threads
    where post_id = any(array(select post_id from unordered_threads order by post_id limit ${POSTS_PER_STEP} ${locking}))
    returning post_id`.execute(tx);
  if (rows.length === 0) return false;

  // The rows of the counter are locked first, so that the next statement sees every comment and no other is added.
  const postIds = rows.map(({ postId }) => postId).sort();
  await sql`
    insert into thread_lengths select unnest(${postIds}::text[]), 0 on conflict (key) do update set count = 0`.execute(
    tx,
  );
  await sql`
    update thread_lengths set count = (select count(*) from comments where post_id = key)
    where key = any(${postIds})`.execute(tx);
  await sql`select order_thread(unnest) from unnest(${postIds}::text[])`.execute(tx);
  await sql`delete from thread_lengths where key = any(${postIds}) and count = 0`.execute(tx);
  return true;
}
