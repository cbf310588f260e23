import { handle, type EventHandler } from '@braid/events';
import { forgetIdempotencyKeys, invalidate, lockIds, lockUnlessDeleted, writeTombstone } from '@braid/kit';
import { postDeleted, postStatusChanged, userDeleted } from '../contracts.js';
import { findCommentsBy } from '../store/comments.js';
import { forgetStatus, recordStatus } from '../store/post-statuses.js';
import { removeComments, removeSomeOnPost } from '../store/removal.js';
import { deleteSomeReports, forgetResolver } from '../store/reports.js';
import type { Tables } from '../store/tables.js';
import { ANY_STATUS, statusTag, tagsOfAddOrRemove } from './cache-tags.js';

const POST_COMMENTS_PER_STEP = 1_000;
// A user's comments go in smaller steps, because each may be on another post and so take another lock.
const USER_COMMENTS_PER_STEP = 50;
const REPORTS_PER_STEP = 1_000;

const followStatus = handle<Tables, Tables['postStatuses']>(postStatusChanged, async (status, tx) => {
  const isAlive = await lockUnlessDeleted(tx, status.postId, 'exclusive');
  if (isAlive && (await recordStatus(tx, status))) await invalidate(tx, [statusTag(status.postId), ANY_STATUS]);
  return 'done';
});

/** Event handlers that hide or remove this service's rows when what they refer to is unpublished or deleted. */
export const cascades: EventHandler<Tables>[] = [
  { ...followStatus, isUrgent: true },

  handle(postDeleted, async ({ postId }, tx) => {
    await writeTombstone(tx, postId);
    if (await deleteSomeReports(tx, 'postId', postId, REPORTS_PER_STEP)) return 'more';

    const removed = await removeSomeOnPost(tx, postId, POST_COMMENTS_PER_STEP);
    await invalidate(tx, removed.flatMap(tagsOfAddOrRemove));
    if (removed.length > 0) return 'more';

    // Last, so that the comments of a deleted draft stay hidden until they are gone.
    await forgetStatus(tx, postId);
    return 'done';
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
    if (await deleteSomeReports(tx, 'reporterId', userId, REPORTS_PER_STEP)) return 'more';
    if (await forgetResolver(tx, userId, REPORTS_PER_STEP)) return 'more';

    await forgetIdempotencyKeys(tx, userId);
    return 'done';
  }),
];
