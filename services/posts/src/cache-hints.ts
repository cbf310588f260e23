import { connectionCacheHints, type CacheHints, type CacheTags } from '@braid/kit';
import type { Resolvers } from './generated/resolvers.js';
import { likesTag, listTag, postTag, TAG_COUNTS } from './rules/cache-tags.js';
import { conditionsOf } from './rules/input.js';

// Every missing post is private, because it may be someone's draft. Marking only drafts as private would reveal that
// they exist.
const onlyIfFound = (_: unknown, _args: unknown, post: unknown): CacheTags => (post ? [] : null);

/** The fields that are the same for every viewer, and their cache tags. Any other field is private. */
export const cacheHints: CacheHints<Resolvers> = {
  ...connectionCacheHints('Post'),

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
