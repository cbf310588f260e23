// The ids and events that this service shares with others. No service imports another, so each declares what it uses.
import { defineEvent } from '@braid/events';
import { idKind } from '@braid/kit';
import { z } from 'zod';

const id = z.string().min(1);

export const commentIds = idKind('comment_');
export const reportIds = idKind('report_');

export const commentAdded = defineEvent('comment.added', 1, z.object({ commentId: id, postId: id }));

/** The events that this service publishes. A test checks other services' declarations against them. */
export const published = [commentAdded];

// Owned by other services. An event here needs only the fields that this service reads.
export const userIds = idKind('user_');
export const postIds = idKind('post_');
export const userDeleted = defineEvent('user.deleted', 1, z.object({ userId: id }));
export const postDeleted = defineEvent('post.deleted', 1, z.object({ postId: id }));
export const postStatusChanged = defineEvent(
  'post.status_changed',
  1,
  z.object({ postId: id, isPublished: z.boolean(), statusVersion: z.int32() }),
);
