import { connectionCacheHints, searchText, type CacheHints } from '@braid/kit';
import type { Resolvers } from './generated/resolvers.js';
import { ALL_USERS, followersTag, followingTag, FOLLOWS, SEARCHES, usernameTag, userTag } from './rules/cache-tags.js';

/** The fields that are the same for every viewer, and their cache tags. Any other field is private. */
export const cacheHints: CacheHints<Resolvers> = {
  ...connectionCacheHints('User'),

  Query: {
    fields: {
      node: (_, { id }) => [userTag(id)],
      user: (_, { id }) => [userTag(id)],
      userByUsername: (_, { username }) => [usernameTag(username)],
      users: (_, { search }) => [searchText(search) ? SEARCHES : ALL_USERS],
    },
  },

  User: {
    object: ({ id }) => [userTag(id)],
    missing: ({ id }) => (typeof id === 'string' ? [userTag(id)] : []),
    plain: ['id', 'username', 'name', 'bio', 'role', 'createdAt', 'avatarUrl'],
    fields: {
      followers: ({ id }) => [followersTag(id), FOLLOWS],
      following: ({ id }) => [followingTag(id), FOLLOWS],
    },
  },
};
