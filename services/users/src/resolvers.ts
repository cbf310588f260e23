import { dateTimeScalar, type WithReferences } from '@braid/kit';
import type { Context } from './context.js';
import type { Resolvers } from './generated/resolvers.js';
import type { UserModel } from './models.js';

export const resolvers: WithReferences<Resolvers, Context, { User: UserModel }> = {
  DateTime: dateTimeScalar,
  Node: { __resolveType: () => 'User' },

  Query: {
    node: (_, { id }, { users }) => users.byId(id),
    me: (_, _args, { users, viewer }) => users.byId(viewer?.id),
    user: (_, { id }, { users }) => users.byId(id),
    userByUsername: (_, { username }, { users }) => users.byUsername(username),
    users: (_, { search, ...page }, { users }) => users.list(search, page),
  },

  Mutation: {
    signUp: (_, { input }, { accounts }) => accounts.signUp(input),
    signIn: (_, { input }, { sessions }) => sessions.signIn(input),
    refreshSession: (_, { refreshToken }, { sessions }) => sessions.refresh(refreshToken),
    signOut: (_, { refreshToken }, { sessions }) => sessions.signOut(refreshToken),
    changePassword: (_, passwords, { accounts, viewer }) => accounts.changePassword(viewer, passwords),
    updateProfile: (_, { input }, { accounts, viewer }) => accounts.updateProfile(viewer, input),
    setRole: (_, { id, role }, { accounts, viewer }) => accounts.setRole(viewer, id, role),
    deleteAccount: (_, { password }, { accounts, viewer }) => accounts.delete(viewer, password),
    followUser: (_, { id }, { follows, viewer }) => follows.follow(viewer, id),
    unfollowUser: (_, { id }, { follows, viewer }) => follows.unfollow(viewer, id),
  },

  User: {
    __resolveReference: ({ id }, { users }) => users.byId(id),
    email: (user, _, { users }) => users.emailOf(user),
    viewerIsFollowing: ({ id }, _, { users }) => users.isFollowedByViewer(id),
    followers: ({ id }, page, { users }) => users.followersOf(id, page),
    following: ({ id }, page, { users }) => users.followedBy(id, page),
    followingIds: ({ id }, _, { users }) => users.idsFollowedBy(id),
  },
};
