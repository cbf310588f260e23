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
  },

  Mutation: {
    addComment: (_, { input }, { commenting, viewer }) => commenting.add(viewer, input),
    updateComment: (_, { id, body }, { commenting, viewer }) => commenting.update(viewer, id, body),
    deleteComment: (_, { id }, { commenting, viewer }) => commenting.delete(viewer, id),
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
    replies: ({ id }, page, { comments }) => comments.list('replies', id, page),
  },

  Post: {
    __resolveReference: ({ id }) => (postIds.matches(id) ? { id } : null),
    comments: ({ id }, page, { comments }) => comments.list('on post', id, page),
    commentCount: ({ id }, _, { comments }) => comments.countOn(id),
  },

  User: {
    __resolveReference: ({ id }) => (userIds.matches(id) ? { id } : null),
    comments: ({ id }, page, { comments }) => comments.list('by author', id, page),
  },
};
