import { handle, postDeleted, userDeleted, type EventHandler } from '@braid/events';
import { bury, forgetIdempotencyKeys, outdate } from '@braid/kit';
import { deleteLikesBy } from '../store/likes.js';
import { deletePosts, lockPostsBy } from '../store/posts.js';
import type { Tables } from '../store/tables.js';
import { likesTag, tagsOfPresence } from './cache-tags.js';

const POSTS_A_STEP = 100;
const LIKES_A_STEP = 1_000;

/** What goes here when something is deleted elsewhere. */
export const cascades: EventHandler<Tables>[] = [
  handle(userDeleted, async ({ userId }, tx, emit) => {
    await bury(tx, userId);

    const posts = await lockPostsBy(tx, userId, POSTS_A_STEP);
    if (posts.length > 0) {
      await deletePosts(tx, posts);
      await outdate(tx, posts.flatMap(tagsOfPresence));
      for (const { id } of posts) emit(postDeleted, { postId: id });
      return 'more';
    }
    const unliked = await deleteLikesBy(tx, userId, LIKES_A_STEP);
    await outdate(tx, unliked.map(likesTag));
    if (unliked.length > 0) return 'more';

    await forgetIdempotencyKeys(tx, userId);
    return 'done';
  }),
];
