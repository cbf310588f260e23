import { handle, postDeleted, userDeleted, type EventHandler } from '@braid/events';
import { bury, forgetIdempotencyKeys, lockIds, outdate } from '@braid/kit';
import { findCommentsBy } from '../store/comments.js';
import { removeComments, removeSomeOnPost } from '../store/removal.js';
import type { Tables } from '../store/tables.js';
import { tagsOfPresence } from './cache-tags.js';

const OF_A_POST_A_STEP = 1_000;
// Fewer, since each may be on another post and so take another lock.
const OF_A_USER_A_STEP = 50;

/** What goes here when something is deleted elsewhere. */
export const cascades: EventHandler<Tables>[] = [
  handle(postDeleted, async ({ postId }, tx) => {
    await bury(tx, postId);
    const removed = await removeSomeOnPost(tx, postId, OF_A_POST_A_STEP);
    await outdate(tx, removed.flatMap(tagsOfPresence));
    return removed.length > 0 ? 'more' : 'done';
  }),

  handle(userDeleted, async ({ userId }, tx) => {
    await bury(tx, userId);

    const comments = await findCommentsBy(tx, userId, OF_A_USER_A_STEP);
    if (comments.length > 0) {
      await lockIds(
        tx,
        comments.map(({ postId }) => postId),
        'exclusive',
      );
      await outdate(tx, (await removeComments(tx, comments)).flatMap(tagsOfPresence));
      return 'more';
    }
    await forgetIdempotencyKeys(tx, userId);
    return 'done';
  }),
];
