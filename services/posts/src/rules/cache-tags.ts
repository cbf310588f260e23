import type { Conditions } from '../store/listings.js';
import type { PostRow } from '../store/tables.js';

// Invalidated tags are public, so a draft must never have any.

export const postTag = (id: string): string => `post:${id}`;
export const likesTag = (postId: string): string => `likes:${postId}`;
export const TAG_COUNTS = 'tag counts';

/**
 * Invalidated when a post joins or leaves the list, not when it is edited. A list is tagged by its narrowest filter.
 */
export function listTag({ authorId, tag, search }: Conditions): string {
  if (search !== undefined) return 'searches';
  if (tag !== undefined) return `tagged:${tag}`;
  return authorId === undefined ? 'posts' : `by:${authorId}`;
}

export const ANY_SEARCH = listTag({ search: '' });

/** The tags to invalidate when a post is published, unpublished or deleted. Give it as it is, or was, in public. */
export function tagsOfAddOrRemove({ id, authorId, tags, publishedAt }: PostRow): string[] {
  if (!publishedAt) return [];
  return [postTag(id), listTag({}), listTag({ authorId }), ANY_SEARCH, ...tagsOfRetagging(tags)];
}

export function tagsOfEdit(before: PostRow, after: PostRow): string[] {
  if (!after.publishedAt) return [];
  const moved = [...before.tags, ...after.tags].filter((tag) => before.tags.includes(tag) !== after.tags.includes(tag));
  return [postTag(after.id), ANY_SEARCH, ...tagsOfRetagging(moved)];
}

function tagsOfRetagging(tags: string[]): string[] {
  return tags.length === 0 ? [] : [TAG_COUNTS, ...tags.map((tag) => listTag({ tag }))];
}
