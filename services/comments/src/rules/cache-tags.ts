import type { CommentList } from '../store/listings.js';
import type { CommentPlace } from '../store/tables.js';

export const commentTag = (id: string): string => `comment:${id}`;
export const countTag = (postId: string): string => `count:${postId}`;

/** Invalidated when a comment joins or leaves the list, not when it is edited. */
export const listTag = (list: CommentList | 'thread', ownerId: string): string => `${list}:${ownerId}`;

/** Covers a post's comments, lists and count, so that one tag hides or shows them all, however many there are. */
export const statusTag = (postId: string): string => `status:${postId}`;

/** For an answer that can leave out hidden comments without knowing their post: a user's list, or a missing comment. */
export const ANY_STATUS = 'statuses';

/** The tags to invalidate when a comment is added, blanked or removed. */
export function tagsOfAddOrRemove({ id, postId, parentId, authorId }: CommentPlace): string[] {
  return [
    commentTag(id),
    countTag(postId),
    listTag('thread', postId),
    parentId ? listTag('replies', parentId) : listTag('on post', postId),
    ...(authorId ? [listTag('by author', authorId)] : []),
  ];
}
