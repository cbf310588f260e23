import { handle, type EventHandler } from '@braid/events';
import { forgetIdempotencyKeys, invalidate, writeTombstone } from '@braid/kit';
import { postDeleted, userDeleted } from '../contracts.js';
import { deleteLikesBy } from '../store/likes.js';
import { deletePosts, lockPostsBy } from '../store/posts.js';
import type { Tables } from '../store/tables.js';
import { likesTag, tagsOfAddOrRemove } from './cache-tags.js';

const POSTS_PER_STEP = 100;
const LIKES_PER_STEP = 1_000;

/** Event handlers that remove this service's rows when the entity that they refer to is deleted in another service. */
export const cascades: EventHandler<Tables>[] = [
  handle(userDeleted, async ({ userId }, tx, emit) => {
    await writeTombstone(tx, userId);

    const posts = await lockPostsBy(tx, userId, POSTS_PER_STEP);
    if (posts.length > 0) {
      await deletePosts(tx, posts);
      await invalidate(tx, posts.flatMap(tagsOfAddOrRemove));
      for (const { id } of posts) emit(postDeleted, { postId: id });
      return 'more';
    }
    const unliked = await deleteLikesBy(tx, userId, LIKES_PER_STEP);
    await invalidate(tx, unliked.map(likesTag));
    if (unliked.length > 0) return 'more';

    await forgetIdempotencyKeys(tx, userId);
    return 'done';
  }),
];
