import type { Listing } from '@braid/kit';
import { sql } from 'kysely';
import { commentIds } from '../contracts.js';
import { isShown } from './post-statuses.js';
import type { CommentRow, Db } from './tables.js';

const POSTS_PER_STEP = 20;

/** All of a post's comments in reading order, each with its depth. */
export function threadListing(): Listing<CommentRow> {
  return {
    key: 'thread',
    ids: commentIds,
    order: {
      // Positions shift as comments are added, so a cursor names its comment. One that is unknown is before them all.
      rankOf: (postId, id) => sql`coalesce(
        (select position from thread_marks where comment_id = ${id} and not is_end and post_id = ${postId}), -1)`,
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
 * Gives marks to the comments that are older than `thread_marks`. Each step locks only a few posts, so replicas that are
 * serving go on, and a start that is cut short loses nothing.
 */
export async function orderOldThreads(db: Db): Promise<void> {
  const step = async (tx: Db): Promise<boolean> => {
    const some = await tx
      .selectFrom('unorderedThreads')
      .select('postId')
      .orderBy('postId')
      .limit(POSTS_PER_STEP)
      .execute();
    if (some.length === 0) return false;

    const postIds = some.map(({ postId }) => postId);
    await sql`set local statement_timeout = 0`.execute(tx);
    await sql`select from thread_lengths where key = any(${postIds}) order by key for update`.execute(tx);
    await sql`
      with taken as (delete from unordered_threads where post_id = any(${postIds}) returning post_id)
      select order_thread(post_id) from taken`.execute(tx);
    return true;
  };
  while (await db.transaction().execute(step));
}
