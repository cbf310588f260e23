import { lockViewer, userError, type UserErrorPayload, type Viewer } from '@braid/kit';
import type { Transaction } from 'kysely';
import { postIds } from '../contracts.js';
import { lockPost } from '../store/posts.js';
import type { PostRow, Tables } from '../store/tables.js';

export type PostResult = { post: PostRow | null; userErrors: [] } | UserErrorPayload;

/** Also returned for another user's draft, so that its existence is not revealed. */
export const NO_SUCH_POST = userError('NOT_FOUND', 'id', 'There is no post with this id.');

export function visibleTo(viewer: Viewer | null, post: PostRow | null | undefined): PostRow | null {
  return post && (post.publishedAt !== null || post.authorId === viewer?.id) ? post : null;
}

/**
 * Locks the viewer and the post, and returns the post if the viewer may see it. Every write to an existing post starts
 * here.
 */
export async function lockVisiblePost(
  tx: Transaction<Tables>,
  viewer: Viewer,
  id: string,
  purpose: 'change' | 'keep',
): Promise<PostRow | null> {
  await lockViewer(tx, viewer);
  return postIds.matches(id) ? visibleTo(viewer, await lockPost(tx, id, purpose)) : null;
}
