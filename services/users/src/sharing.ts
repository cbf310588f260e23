import { connectionSharing, searchText, type Sharing } from '@braid/kit';
import type { Resolvers } from './generated/resolvers.js';
import { ALL_USERS, followersTag, followingTag, FOLLOWS, SEARCHES, usernameTag, userTag } from './rules/cache-tags.js';

/** What is the same for every viewer. All else is private. */
export const sharing: Sharing<Resolvers> = {
  ...connectionSharing('User'),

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
