import { dateTimeScalar, type WithReferences } from '@braid/kit';
import type { Context } from './context.js';
import { postIds, userIds } from './contracts.js';
import type { Resolvers } from './generated/resolvers.js';
import type { CommentModel, PostModel, UserModel } from './models.js';

export const resolvers: WithReferences<
  Resolvers,
  Context,
  { Comment: CommentModel; Post: PostModel; User: UserModel }
> = {
  DateTime: dateTimeScalar,

  Query: {
    comment: (_, { id }, { comments }) => comments.byId(id),
    reports: (_, { status, ...page }, { reporting, viewer }) => reporting.queue(viewer, status, page),
  },

  Mutation: {
    addComment: (_, { input }, { commenting, viewer }) => commenting.add(viewer, input),
    updateComment: (_, { id, body }, { commenting, viewer }) => commenting.update(viewer, id, body),
    deleteComment: (_, { id }, { commenting, viewer }) => commenting.delete(viewer, id),
    reportPost: (_, { id, reason }, { reporting, viewer }) => reporting.reportPost(viewer, id, reason),
    reportComment: (_, { id, reason }, { reporting, viewer }) => reporting.reportComment(viewer, id, reason),
    resolveReport: (_, { id, note }, { reporting, viewer }) => reporting.resolve(viewer, id, note),
  },

  Subscription: {
    commentAdded: {
      subscribe: (_, { postId }, { comments }) => comments.addedTo(postId),
      resolve: (comment: CommentModel) => comment,
    },
  },

  Comment: {
    __resolveReference: ({ id }, { comments }) => comments.byId(id),
    author: ({ authorId }) => (authorId ? { id: authorId } : null),
    post: ({ postId }) => ({ id: postId }),
    parent: ({ parentId }, _, { comments }) => comments.byId(parentId),
    depth: (comment, _, { comments }) => comments.depthOf(comment),
    replies: ({ id }, page, { comments }) => comments.list('replies', id, page),
  },

  Report: {
    status: ({ resolvedAt }) => (resolvedAt ? 'RESOLVED' : 'OPEN'),
    reporter: ({ reporterId }) => ({ id: reporterId }),
    post: ({ postId }) => ({ id: postId }),
    comment: ({ commentId }, _, { comments }) => comments.byId(commentId),
    resolvedBy: ({ resolverId }) => (resolverId ? { id: resolverId } : null),
  },

  Post: {
    __resolveReference: ({ id }) => (postIds.matches(id) ? { id } : null),
    comments: ({ id }, page, { comments }) => comments.list('on post', id, page),
    thread: ({ id }, page, { comments }) => comments.thread(id, page),
    commentCount: ({ id }, _, { comments }) => comments.countOn(id),
  },

  User: {
    __resolveReference: ({ id }) => (userIds.matches(id) ? { id } : null),
    comments: ({ id }, page, { comments }) => comments.list('by author', id, page),
  },
};
