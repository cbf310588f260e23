import { defineService, openServiceTables } from '@braid/kit';
import { eventually, openTestBed } from '@braid/kit/testing';
import { expect } from 'vitest';
import { postIds, postStatusChanged } from '../src/contracts.js';
import { commentsService } from '../src/index.js';

const PAYLOAD = 'comment { id body author { id } post { id } parent { id } } userErrors { code field }';

/** A subgraph that offers the one field that comments ask of posts, since no service may import another. */
const postStatusService = (statuses) =>
  defineService({
    name: 'posts',
    sdl: `extend schema @link(url: "https://specs.apollo.dev/federation/v2.9", import: ["@key"])
          type Post @key(fields: "id") { id: ID!, status: String! }`,
    migrations: [],
    defaultPort: 0,
    peers: [],
    assemble: () => ({
      context: () => ({}),
      resolvers: { Post: { __resolveReference: ({ id }) => (statuses.has(id) ? { status: statuses.get(id) } : null) } },
    }),
  });

/** The running service, and the calls that most tests need. */
export async function openCommentsBed() {
  const bed = await openTestBed();
  const statuses = new Map();
  const posts = await bed.start(postStatusService(statuses));
  const comments = await bed.start(commentsService, { peers: { posts: posts.url } });
  const db = await openServiceTables(commentsService, bed.database);
  const handled = () => eventually(async () => expect(await db.selectFrom('inbox').selectAll().execute()).toEqual([]));
  const tryAdd = (viewer, input, service = comments) =>
    service.ask(viewer, `mutation ($input: AddCommentInput!) { addComment(input: $input) { ${PAYLOAD} } }`, {
      input: { body: 'A comment', ...input },
    });

  return {
    ...bed,
    ...comments,
    user: bed.issuer.user,
    db,
    /** Publishes an event, and waits until it has been handled. */
    deliver: (kind, data) => bed.publish(kind, data).then(handled),
    async setPublished(postId, isPublished, statusVersion) {
      statuses.set(postId, isPublished ? 'PUBLISHED' : 'DRAFT');
      await bed.publish(postStatusChanged, { postId, isPublished, statusVersion }).then(handled);
    },
    tryAdd,
    add: async (viewer, postId, body, parentId = null) => (await tryAdd(viewer, { postId, body, parentId })).comment.id,
    update: (viewer, id, body) =>
      comments.ask(
        viewer,
        `mutation ($id: ID!, $body: String!) { updateComment(id: $id, body: $body) { ${PAYLOAD} } }`,
        { id, body },
      ),
    remove: (viewer, id) =>
      comments.ask(viewer, 'mutation ($id: ID!) { deleteComment(id: $id) { deletedId userErrors { code field } } }', {
        id,
      }),
    newPost(status = 'PUBLISHED') {
      const id = postIds.create();
      statuses.set(id, status);
      return id;
    },
    /** Such as `2: a(b) -(c)`: the count, then each body with its replies. A dash is a deleted comment. */
    async thread(id) {
      const level = (replies = '') => `{ nodes { body isDeleted ${replies && `replies ${replies}`} } }`;
      const [post] = await comments.entities(null, 'Post', [{ id }], `commentCount comments ${level(level(level()))}`);
      const draw = ({ nodes }) =>
        nodes
          .map(
            ({ body, isDeleted, replies }) =>
              `${isDeleted ? '-' : ''}${body}${replies?.nodes.length ? `(${draw(replies)})` : ''}`,
          )
          .join(' ');
      return `${post.commentCount}: ${draw(post.comments)}`;
    },
  };
}
