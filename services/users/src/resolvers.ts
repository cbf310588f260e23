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
    suspendedUsers: (_, page, { users }) => users.suspended(page),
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
    requestPasswordReset: (_, { email }, { passwordResets }) => passwordResets.request(email),
    setPassword: (_, input, { passwordResets }) => passwordResets.set(input),
    requestEmailVerification: async (_, _args, { addresses, viewer }) => addresses.requestVerification(await viewer()),
    verifyEmail: (_, { token }, { addresses }) => addresses.verify(token),
    changeEmail: async (_, input, { addresses, viewer }) => addresses.requestChange(await viewer(), input),
    confirmEmailChange: (_, { token }, { addresses }) => addresses.confirmChange(token),
    inviteUser: async (_, { email }, { invitations, viewer }) => invitations.invite(await viewer(), email),
    revokeInvitation: async (_, { email }, { invitations, viewer }) => invitations.revoke(await viewer(), email),
    setRole: async (_, { id, role }, { standings, viewer }) => standings.setRole(await viewer(), id, role),
    suspendUser: async (_, { id, reason }, { standings, viewer }) => standings.suspend(await viewer(), id, reason),
    reinstateUser: async (_, { id }, { standings, viewer }) => standings.reinstate(await viewer(), id),
    deleteAccount: async (_, { password }, { accounts, viewer }) => accounts.delete(await viewer(), password),
    followUser: async (_, { id }, { follows, viewer }) => follows.follow(await viewer(), id),
    unfollowUser: async (_, { id }, { follows, viewer }) => follows.unfollow(await viewer(), id),
  },

  User: {
    __resolveReference: ({ id }, { users }) => users.byId(id),
    email: async (user, _, { users }) => (await users.addressOf(user))?.email ?? null,
    emailVerified: async (user, _, { users }) => (await users.addressOf(user))?.isVerified ?? null,
    suspended: async (user, _, { users }) => (await users.suspensionOf(user))?.isSuspended ?? null,
    suspensionReason: async (user, _, { users }) => (await users.suspensionOf(user))?.reason ?? null,
    avatarUrl: ({ id }, _, { users }) => users.avatarUrlOf(id),
    viewerIsFollowing: ({ id }, _, { users }) => users.isFollowedByViewer(id),
    followers: ({ id }, page, { users }) => users.followersOf(id, page),
    following: ({ id }, page, { users }) => users.followedBy(id, page),
    followingIds: ({ id }, _, { users }) => users.idsFollowedBy(id),
  },
};
