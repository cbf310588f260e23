import { holdViewer, postIds, userError, type UserErrorPayload, type Viewer } from '@braid/kit';
import type { Transaction } from 'kysely';
import { lockPost } from '../store/posts.js';
import type { PostRow, Tables } from '../store/tables.js';

export type PostResult = { post: PostRow; userErrors: [] } | UserErrorPayload;

/** Also the answer for another's draft, so that nobody learns that it exists. */
export const NO_SUCH_POST = userError('NOT_FOUND', 'id', 'There is no post with this id.');

export function visibleTo(viewer: Viewer | null, post: PostRow | null | undefined): PostRow | null {
  return post && (post.publishedAt !== null || post.authorId === viewer?.id) ? post : null;
}

/** How every write to an existing post begins. */
export async function lockVisiblePost(
  tx: Transaction<Tables>,
  viewer: Viewer,
  id: string,
  purpose: 'change' | 'keep',
): Promise<PostRow | null> {
  await holdViewer(tx, viewer);
  return postIds.matches(id) ? visibleTo(viewer, await lockPost(tx, id, purpose)) : null;
}
