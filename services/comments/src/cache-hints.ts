import { connectionCacheHints, type CacheHints } from '@braid/kit';
import type { Resolvers } from './generated/resolvers.js';
import { commentTag, countTag, listTag } from './rules/cache-tags.js';

/** The fields that are the same for every viewer, and their cache tags. Any other field is private. */
export const cacheHints: CacheHints<Resolvers> = {
  ...connectionCacheHints('Comment'),

  Query: { fields: { comment: (_, { id }) => [commentTag(id)] } },

  Comment: {
    object: ({ id }) => [commentTag(id)],
    missing: ({ id }) => (typeof id === 'string' ? [commentTag(id)] : []),
    plain: ['id', 'body', 'isDeleted', 'createdAt', 'updatedAt', 'author', 'post', 'parent'],
    fields: { replies: ({ id }) => [listTag('replies', id)] },
  },

  Post: {
    missing: () => [],
    plain: ['id'],
    fields: { comments: ({ id }) => [listTag('on post', id)], commentCount: ({ id }) => [countTag(id)] },
  },

  User: {
    missing: () => [],
    plain: ['id'],
    fields: { comments: ({ id }) => [listTag('by author', id)] },
  },
};
