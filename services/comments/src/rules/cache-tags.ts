import type { CommentList } from '../store/listings.js';
import type { CommentPlace } from '../store/tables.js';

export const commentTag = (id: string): string => `comment:${id}`;
export const countTag = (postId: string): string => `count:${postId}`;

/** Invalidated when a comment joins or leaves the list, not when it is edited. */
export const listTag = (list: CommentList, ownerId: string): string => `${list}:${ownerId}`;

/** The tags to invalidate when a comment is added, blanked or removed. */
export function tagsOfAddOrRemove({ id, postId, parentId, authorId }: CommentPlace): string[] {
  return [
    commentTag(id),
    countTag(postId),
    parentId ? listTag('replies', parentId) : listTag('on post', postId),
    ...(authorId ? [listTag('by author', authorId)] : []),
  ];
}
