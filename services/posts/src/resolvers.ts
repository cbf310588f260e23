import { dateTimeScalar, type WithReferences } from '@braid/kit';
import type { Context } from './context.js';
import { userIds } from './contracts.js';
import type { Resolvers } from './generated/resolvers.js';
import type { PostModel, UserModel } from './models.js';

export const resolvers: WithReferences<Resolvers, Context, { Post: PostModel; User: UserModel }> = {
  DateTime: dateTimeScalar,

  Query: {
    post: (_, { id }, { posts }) => posts.byId(id),
    postBySlug: (_, { slug }, { posts }) => posts.bySlug(slug),
    posts: (_, { filter, ...page }, { posts }) => posts.list(filter, page),
    tags: (_, { first }, { posts }) => posts.mostUsedTags(first),
  },

  Mutation: {
    createPost: (_, { input }, { authoring, viewer }) => authoring.create(viewer, input),
    updatePost: (_, { id, input }, { authoring, viewer }) => authoring.update(viewer, id, input),
    publishPost: (_, { id }, { authoring, viewer }) => authoring.publish(viewer, id),
    unpublishPost: (_, { id }, { authoring, viewer }) => authoring.unpublish(viewer, id),
    deletePost: (_, { id }, { authoring, viewer }) => authoring.delete(viewer, id),
    likePost: (_, { id }, { likes, viewer }) => likes.like(viewer, id),
    unlikePost: (_, { id }, { likes, viewer }) => likes.unlike(viewer, id),
  },

  Subscription: {
    postPublished: {
      subscribe: (_, { tag }, { posts }) => posts.published(tag),
      resolve: (post: PostModel) => post,
    },
  },

  Post: {
    __resolveReference: ({ id }, { posts }) => posts.byId(id),
    body: (post, _, { posts }) => posts.bodyOf(post),
    excerpt: (post, _, { posts }) => posts.excerptOf(post),
    status: ({ publishedAt }) => (publishedAt ? 'PUBLISHED' : 'DRAFT'),
    likeCount: ({ id }, _, { posts }) => posts.likeCount(id),
    viewerHasLiked: ({ id }, _, { posts }) => posts.isLikedByViewer(id),
    author: ({ authorId }) => ({ id: authorId }),
  },

  User: {
    __resolveReference: ({ id, followingIds }) => (userIds.matches(id) ? { id, followingIds } : null),
    posts: ({ id }, { status, ...page }, { posts }) =>
      status === 'DRAFT' ? posts.draftsOf(id, page) : posts.publishedBy(id, page),
    feed: (user, page, { posts }) => posts.feedOf(user, page),
  },
};
