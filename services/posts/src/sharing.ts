import { connectionSharing, type Sharing, type Tags } from '@braid/kit';
import type { Resolvers } from './generated/resolvers.js';
import { likesTag, listTag, postTag, TAG_COUNTS } from './rules/cache-tags.js';
import { conditionsOf } from './rules/input.js';

// A post that is not found may be someone's draft. To mark only those as private would tell that they exist.
const onlyIfFound = (_: unknown, _args: unknown, post: unknown): Tags => (post ? [] : null);

/** What is the same for every viewer. All else is private. */
export const sharing: Sharing<Resolvers> = {
  ...connectionSharing('Post'),

  Query: {
    fields: {
      post: onlyIfFound,
      postBySlug: onlyIfFound,
      posts(_, { filter }) {
        const conditions = conditionsOf(filter);
        return conditions ? [listTag(conditions)] : [];
      },
      tags: () => [TAG_COUNTS],
    },
  },

  Post: {
    object: ({ id, publishedAt }) => (publishedAt ? [postTag(id)] : null),
    plain: [
      'id',
      'slug',
      'title',
      'body',
      'excerpt',
      'tags',
      'status',
      'version',
      'createdAt',
      'updatedAt',
      'publishedAt',
      'author',
    ],
    fields: { likeCount: ({ id }) => [likesTag(id)] },
  },

  Tag: { plain: ['name', 'postCount'] },

  User: {
    missing: () => [],
    plain: ['id'],
    fields: { posts: ({ id }, { status }) => (status === 'DRAFT' ? null : [listTag({ authorId: id })]) },
  },
};
