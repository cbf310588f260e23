import { userError, type Peer, type RequestContext } from '@braid/kit';
import { z } from 'zod';
import { commentIds, postIds } from '../contracts.js';
import { findComments, findShownComments } from '../store/comments.js';
import type { CommentRow, Db } from '../store/tables.js';

/** Also returned for a comment on an unpublished post. */
export const NO_SUCH_COMMENT = userError('NOT_FOUND', 'id', 'There is no comment with this id.');

/** The comment, unless it is missing or only the placeholder of a deleted one. */
export async function findUndeleted(db: Db, id: string, find = findComments): Promise<CommentRow | undefined> {
  const [comment] = commentIds.matches(id) ? await find(db, [id]) : [];
  return comment?.isDeleted ? undefined : comment;
}

/** As `findUndeleted`, and not a comment on an unpublished post either. */
export function findShown(db: Db, id: string): Promise<CommentRow | undefined> {
  return findUndeleted(db, id, findShownComments);
}

export type IsPublished = (postId: string) => Promise<boolean>;

const postFields = z.object({ status: z.string() });

/** Asks the posts subgraph, since an event about a post that was made a moment ago may not have arrived. */
export async function isPublished(posts: Peer, request: RequestContext, id: string): Promise<boolean> {
  return (
    postIds.matches(id) &&
    (await posts.entity(request, { type: 'Post', id, fields: postFields }))?.status === 'PUBLISHED'
  );
}
