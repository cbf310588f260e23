import { connectionSharing, type Sharing } from '@braid/kit';
import type { Resolvers } from './generated/resolvers.js';
import { commentTag, countTag, listTag } from './rules/cache-tags.js';

/** What is the same for every viewer. All else is private. */
export const sharing: Sharing<Resolvers> = {
  ...connectionSharing('Comment'),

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
