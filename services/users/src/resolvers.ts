import { dateTimeScalar, uploadScalar, type WithReferences } from '@braid/kit';
import type { Context } from './context.js';
import type { Resolvers } from './generated/resolvers.js';
import type { UserModel } from './models.js';

export const resolvers: WithReferences<Resolvers, Context, { User: UserModel }> = {
  DateTime: dateTimeScalar,
  Upload: uploadScalar,
  Node: { __resolveType: () => 'User' },

  Query: {
    node: (_, { id }, { users }) => users.byId(id),
    me: async (_, _args, { users, viewer }) => users.byId((await viewer())?.id),
    user: (_, { id }, { users }) => users.byId(id),
    userByUsername: (_, { username }, { users }) => users.byUsername(username),
    users: (_, { search, ...page }, { users }) => users.list(search, page),
  },

  Mutation: {
    signUp: (_, { input }, { accounts }) => accounts.signUp(input),
    signIn: (_, { input }, { sessions }) => sessions.signIn(input),
    refreshSession: (_, { refreshToken }, { sessions }) => sessions.refresh(refreshToken),
    signOut: (_, { refreshToken }, { sessions }) => sessions.signOut(refreshToken),
    changePassword: async (_, passwords, { accounts, viewer }) => accounts.changePassword(await viewer(), passwords),
    updateProfile: async (_, { input }, { accounts, viewer }) => accounts.updateProfile(await viewer(), input),
    setAvatar: async (_, { file }, { avatars, viewer }) => avatars.set(await viewer(), file),
    removeAvatar: async (_, _args, { avatars, viewer }) => avatars.remove(await viewer()),
    issuePasswordToken: async (_, { id }, { passwordResets, viewer }) => passwordResets.issueToken(await viewer(), id),
    setPassword: (_, input, { passwordResets }) => passwordResets.set(input),
    setRole: async (_, { id, role }, { accounts, viewer }) => accounts.setRole(await viewer(), id, role),
    deleteAccount: async (_, { password }, { accounts, viewer }) => accounts.delete(await viewer(), password),
    followUser: async (_, { id }, { follows, viewer }) => follows.follow(await viewer(), id),
    unfollowUser: async (_, { id }, { follows, viewer }) => follows.unfollow(await viewer(), id),
  },

  User: {
    __resolveReference: ({ id }, { users }) => users.byId(id),
    email: (user, _, { users }) => users.emailOf(user),
    avatarUrl: ({ id }, _, { users }) => users.avatarUrlOf(id),
    viewerIsFollowing: ({ id }, _, { users }) => users.isFollowedByViewer(id),
    followers: ({ id }, page, { users }) => users.followersOf(id, page),
    following: ({ id }, page, { users }) => users.followedBy(id, page),
    followingIds: ({ id }, _, { users }) => users.idsFollowedBy(id),
  },
};
