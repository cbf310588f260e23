import { openTestBed } from '@braid/kit/testing';
import { postsService } from '../src/index.js';

const PAYLOAD =
  'post { id slug title body tags status version likeCount viewerHasLiked publishedAt } userErrors { code field }';

/** The running service, and the calls that most tests need. */
export async function openPostsBed() {
  const bed = await openTestBed();
  const posts = await bed.start(postsService);
  const tryCreate = (viewer, changes = {}) =>
    posts.ask(viewer, `mutation ($input: CreatePostInput!) { createPost(input: $input) { ${PAYLOAD} } }`, {
      input: { title: 'A title', body: 'A body', ...changes },
    });

  return {
    ...bed,
    ...posts,
    user: bed.issuer.user,
    tryCreate,
    create: async (viewer, changes = {}) => (await tryCreate(viewer, changes)).post,
    update: (viewer, id, input) =>
      posts.ask(
        viewer,
        `mutation ($id: ID!, $input: UpdatePostInput!) { updatePost(id: $id, input: $input) { ${PAYLOAD} } }`,
        { id, input },
      ),
    act: (viewer, verb, id) => posts.ask(viewer, `mutation ($id: ID!) { ${verb}Post(id: $id) { ${PAYLOAD} } }`, { id }),
    remove: (viewer, id) =>
      posts.ask(viewer, 'mutation ($id: ID!) { deletePost(id: $id) { deletedId userErrors { code field } } }', { id }),
    async titles(filter) {
      const { nodes } = await posts.ask(
        null,
        'query ($filter: PostFilter) { posts(filter: $filter) { nodes { title } } }',
        { filter },
      );
      return nodes.map((post) => post.title);
    },
    async tagCounts(prefix) {
      const tags = await posts.ask(null, '{ tags(first: 100) { name postCount } }');
      return tags.filter(({ name }) => name.startsWith(prefix)).map(({ name, postCount }) => `${name} ${postCount}`);
    },
  };
}
