import { z } from 'zod';
import { defineEvent } from './event.js';

const id = z.string().min(1);

export const userDeleted = defineEvent('user.deleted', 1, z.object({ userId: id }));

export const postPublished = defineEvent('post.published', 1, z.object({ postId: id, tags: z.array(z.string()) }));

export const postDeleted = defineEvent('post.deleted', 1, z.object({ postId: id }));

export const commentAdded = defineEvent('comment.added', 1, z.object({ commentId: id, postId: id }));
