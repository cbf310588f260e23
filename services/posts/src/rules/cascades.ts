import { handle, postDeleted, userDeleted, type EventHandler } from '@braid/events';
import { bury, forgetIdempotencyKeys } from '@braid/kit';
import { deleteLikesBy } from '../store/likes.js';
import { deletePosts, lockPostsBy } from '../store/posts.js';
import type { Tables } from '../store/tables.js';

const POSTS_A_STEP = 100;
const LIKES_A_STEP = 1_000;

/** What goes here when something is deleted elsewhere. */
export const cascades: EventHandler<Tables>[] = [
  handle(userDeleted, async ({ userId }, tx, emit) => {
    await bury(tx, userId);

    const posts = await lockPostsBy(tx, userId, POSTS_A_STEP);
    if (posts.length > 0) {
      await deletePosts(tx, posts);
      for (const { id } of posts) emit(postDeleted, { postId: id });
      return 'more';
    }
    if ((await deleteLikesBy(tx, userId, LIKES_A_STEP)) > 0) return 'more';

    await forgetIdempotencyKeys(tx, userId);
    return 'done';
  }),
];
