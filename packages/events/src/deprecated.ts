// The events of release 0.1.0, kept for services that import them from here. Add none.
import { z } from 'zod';
import { defineEvent } from './event.js';

const id = z.string().min(1);

/** @deprecated Declare the event in the service's `src/contracts.ts`. */
export const userDeleted = defineEvent('user.deleted', 1, z.object({ userId: id }));
/** @deprecated Declare the event in the service's `src/contracts.ts`. */
export const postPublished = defineEvent('post.published', 1, z.object({ postId: id, tags: z.array(z.string()) }));
/** @deprecated Declare the event in the service's `src/contracts.ts`. */
export const postDeleted = defineEvent('post.deleted', 1, z.object({ postId: id }));
/** @deprecated Declare the event in the service's `src/contracts.ts`. */
export const commentAdded = defineEvent('comment.added', 1, z.object({ commentId: id, postId: id }));
