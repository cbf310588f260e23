import { connectionCacheHints, type CacheHints } from '@braid/kit';
import type { Resolvers } from './generated/resolvers.js';
import { ANY_STATUS, commentTag, countTag, listTag, statusTag } from './rules/cache-tags.js';

const tagsOfMissing = (id: unknown): string[] => (typeof id === 'string' ? [commentTag(id), ANY_STATUS] : []);

/** The fields that are the same for every viewer, and their cache tags. Any other field is private. */
export const cacheHints: CacheHints<Resolvers> = {
  ...connectionCacheHints('Comment'),

  Query: { fields: { comment: (_, { id }, found) => (found ? [] : tagsOfMissing(id)) } },

  Comment: {
    object: ({ id, postId }) => [commentTag(id), statusTag(postId)],
    missing: ({ id }) => tagsOfMissing(id),
    plain: ['id', 'body', 'isDeleted', 'createdAt', 'updatedAt', 'author', 'guestName', 'post', 'parent', 'depth'],
    fields: { replies: ({ id }) => [listTag('replies', id)] },
  },

  Post: {
    missing: () => [],
    plain: ['id'],
    fields: {
      comments: ({ id }) => [listTag('on post', id), statusTag(id)],
      thread: ({ id }) => [listTag('thread', id), statusTag(id)],
      commentCount: ({ id }) => [countTag(id), statusTag(id)],
    },
  },

  User: {
    missing: () => [],
    plain: ['id'],
    fields: { comments: ({ id }) => [listTag('by author', id), ANY_STATUS] },
  },
};
