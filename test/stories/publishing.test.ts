import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { PASSWORD } from '../support/post-query.js';
import { startTestStack, type TestStack } from '../support/test-stack.js';
import { CLIENTS } from './clients.js';

const SIGN_UP = `mutation SignUp($input: SignUpInput!) {
  signUp(input: $input) { accessToken user { id } userErrors { code field } }
}`;
const FOLLOW = 'mutation Follow($id: ID!) { followUser(id: $id) { user { id viewerIsFollowing } } }';
const POST =
  'mutation Post($input: CreatePostInput!) { createPost(input: $input) { post { id author { id username } } } }';
const COMMENT = `mutation Comment($input: AddCommentInput!) {
  addComment(input: $input) { comment { id } userErrors { code } }
}`;
const HOME = `query Home {
  me {
    id
    username
    feed {
      nodes {
        id
        title
        author { id username email }
        commentCount
        comments { nodes { id body author { id username } replies { nodes { id body author { id username } } } } }
      }
    }
  }
}`;

type SignedUp = { signUp: { accessToken: string; user: { id: string } } };
type Posted = { createPost: { post: { id: string } } };
type Commented = { addComment: { comment: { id: string } } };

let stack: TestStack;
beforeAll(async () => void (stack = await startTestStack()));
afterAll(() => stack?.remove());

describe.each(CLIENTS)('with $library', ({ prefix, connect }) => {
  const account = (username: string) => ({
    input: { username, name: username, email: `${username}@example.com`, password: PASSWORD },
  });

  async function join(name: string) {
    const username = `${prefix}-${name}`;
    const { signUp } = await connect(stack.url).mutate<SignedUp>(SIGN_UP, account(username));
    return { ...connect(stack.url, signUp.accessToken), is: { id: signUp.user.id, username } };
  }

  it('two people sign up, follow, post and comment, and one query shows it all', async () => {
    const [writer, reader] = await Promise.all([join('writer'), join('reader')]);

    expect(await reader.mutate(FOLLOW, { id: writer.is.id })).toMatchObject({
      followUser: { user: { id: writer.is.id, viewerIsFollowing: true } },
    });

    const { createPost } = await writer.mutate<Posted>(POST, { input: { title: 'Knots', body: 'Over, under.' } });
    expect(createPost.post).toMatchObject({ author: writer.is });

    const postId = createPost.post.id;
    const { addComment } = await reader.mutate<Commented>(COMMENT, { input: { postId, body: 'And then?' } });
    await writer.mutate(COMMENT, { input: { postId, parentId: addComment.comment.id, body: 'Pull tight.' } });

    const reply = { body: 'Pull tight.', author: writer.is };
    const comments = { nodes: [{ body: 'And then?', author: reader.is, replies: { nodes: [reply] } }] };
    const post = { id: postId, title: 'Knots', author: { ...writer.is, email: null }, commentCount: 2, comments };
    expect(await reader.query(HOME)).toMatchObject({ me: { ...reader.is, feed: { nodes: [post] } } });
  });

  it('a draft is seen by its author alone, and takes no comment', async () => {
    const [drafter, stranger] = await Promise.all([join('drafter'), join('stranger')]);
    const input = { title: 'Unready', body: 'Not yet.', status: 'DRAFT' };
    const { id } = (await drafter.mutate<Posted>(POST, { input })).createPost.post;
    const read = 'query Read($id: ID!) { post(id: $id) { id title } }';

    expect(await drafter.query(read, { id })).toMatchObject({ post: { title: 'Unready' } });
    expect(await stranger.query(read, { id })).toMatchObject({ post: null });
    expect(await stranger.mutate(COMMENT, { input: { postId: id, body: 'Early!' } })).toMatchObject({
      addComment: { comment: null, userErrors: [{ code: 'NOT_FOUND' }] },
    });
  });

  it('a taken name comes back as a user error at its field', async () => {
    const { is } = await join('first');
    const { input } = account(is.username.toUpperCase());
    expect(
      await connect(stack.url).mutate(SIGN_UP, { input: { ...input, email: `${prefix}@example.org` } }),
    ).toMatchObject({
      signUp: { accessToken: null, userErrors: [{ code: 'TAKEN', field: 'username' }] },
    });
  });
});
