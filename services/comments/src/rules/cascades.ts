import { handle, type EventHandler } from '@braid/events';
import { forgetIdempotencyKeys, invalidate, lockIds, writeTombstone } from '@braid/kit';
import { postDeleted, userDeleted } from '../contracts.js';
import { findCommentsBy } from '../store/comments.js';
import { removeComments, removeSomeOnPost } from '../store/removal.js';
import type { Tables } from '../store/tables.js';
import { tagsOfAddOrRemove } from './cache-tags.js';

const POST_COMMENTS_PER_STEP = 1_000;
// A user's comments go in smaller steps, because each may be on another post and so take another lock.
const USER_COMMENTS_PER_STEP = 50;

/** Event handlers that remove this service's rows when the entity that they refer to is deleted in another service. */
export const cascades: EventHandler<Tables>[] = [
  handle(postDeleted, async ({ postId }, tx) => {
    await writeTombstone(tx, postId);
    const removed = await removeSomeOnPost(tx, postId, POST_COMMENTS_PER_STEP);
    await invalidate(tx, removed.flatMap(tagsOfAddOrRemove));
    return removed.length > 0 ? 'more' : 'done';
  }),

  handle(userDeleted, async ({ userId }, tx) => {
    await writeTombstone(tx, userId);

    const comments = await findCommentsBy(tx, userId, USER_COMMENTS_PER_STEP);
    if (comments.length > 0) {
      await lockIds(
        tx,
        comments.map(({ postId }) => postId),
        'exclusive',
      );
      await invalidate(tx, (await removeComments(tx, comments)).flatMap(tagsOfAddOrRemove));
      return 'more';
    }
    await forgetIdempotencyKeys(tx, userId);
    return 'done';
  }),
];
