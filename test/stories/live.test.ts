import { eventually } from '@braid/kit/testing';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { mutate, newAccount, newComment, newPost, type Account } from '../support/account.js';
import { PASSWORD, postQuery } from '../support/post-query.js';
import { startTestStack, type TestStack } from '../support/test-stack.js';
import { LIVE_CLIENTS } from './live-clients.js';

let stack: TestStack;
let url: string;
let ada: Account;
let bob: Account;

beforeAll(async () => {
  ({ url } = stack = await startTestStack());
  [ada, bob] = await Promise.all([newAccount(url, 'ada'), newAccount(url, 'bob')]);
});
afterAll(() => stack?.remove());

describe.each(LIVE_CLIENTS)('$library', ({ watch, takesParts }) => {
  function watchAs({ token }: Account, query: string): unknown[] {
    const seen: unknown[] = [];
    onTestFinished(watch(url, query, token, (value) => seen.push(value)));
    return seen;
  }

  it('gets events that are joined as each subscriber', async () => {
    const { id } = await newPost(url, bob);
    const query = `subscription { commentAdded(postId: "${id}") { body author { name email } post { title } } }`;
    const [byAda, byBob] = [watchAs(ada, query), watchAs(bob, query)];

    // No protocol says when a subscription has begun.
    await eventually(async () => {
      await newComment(url, ada, id);
      expect(Math.min(byAda.length, byBob.length)).toBeGreaterThan(0);
    });
    const event = (email: string | null) => ({
      commentAdded: { body: 'And then?', author: { name: 'ada', email }, post: { title: 'Knots' } },
    });
    expect([byAda[0], byBob[0]]).toMatchObject([event(ada.email), event(null)]);
  });

  it(takesParts ? 'gets deferred fields after the rest' : 'gets deferred fields with the rest', async () => {
    const { id } = await newPost(url, bob);
    await newComment(url, ada, id);
    const seen = watchAs(ada, `{ post(id: "${id}") { id title ... @defer { commentCount author { id name } } } }`);

    const whole = { post: { title: 'Knots', commentCount: 1, author: { name: 'bob' } } };
    await eventually(() => expect(seen.at(-1)).toMatchObject(whole));
    expect(seen[0]).toMatchObject({ post: { title: 'Knots' } });
    expect(JSON.stringify(seen[0]).includes('commentCount')).toBe(!takesParts);
  });
});

describe('node(id)', () => {
  const FIELDS = '... on User { name } ... on Post { title author { name } } ... on Comment { body post { title } }';
  const node = (id: string, selection: string, token?: string) =>
    postQuery(url, `{ node(id: ${JSON.stringify(id)}) { ${selection} } }`, token);

  it('finds a user, a post and a comment', async () => {
    const post = await newPost(url, ada);
    const found = [
      { __typename: 'User', id: ada.id, name: 'ada' },
      { __typename: 'Post', id: post.id, title: 'Knots', author: { name: 'ada' } },
      { __typename: 'Comment', id: await newComment(url, bob, post.id), body: 'And then?', post: { title: 'Knots' } },
    ];
    for (const each of found) expect(await node(each.id, `__typename id ${FIELDS}`)).toEqual({ data: { node: each } });
  });

  it("is null for another's draft and for an id that names nothing, whatever is selected", async () => {
    const { id } = await newPost(url, ada, 'DRAFT');
    expect(await node(id, 'id', ada.token)).toEqual({ data: { node: { id } } });

    for (const hidden of [id, id.replace('post_', 'comment_'), 'post_', 'post_\0', 'thing_1', ''])
      for (const selection of ['id', '__typename', FIELDS, '... on Post { commentCount }'])
        for (const token of [bob.token, undefined])
          expect(await node(hidden, selection, token), `${hidden} ${selection}`).toEqual({ data: { node: null } });
  });
});

describe('a delete', () => {
  /** Reads anonymously before the delete too, so that the answer is in the cache. */
  async function expectChange(query: string, before: unknown, change: () => Promise<unknown>, after: unknown) {
    expect(await postQuery(url, query)).toEqual({ data: before });
    await change();
    await eventually(async () => expect(await postQuery(url, query)).toEqual({ data: after }));
  }

  it('of a post takes its comments and their replies', async () => {
    const [{ id }, cy] = await Promise.all([newPost(url, ada), newAccount(url)]);
    const replyId = await newComment(url, cy, id, await newComment(url, cy, id));
    await expectChange(
      `{ post(id: "${id}") { id } comment(id: "${replyId}") { id } user(id: "${cy.id}") { comments { totalCount } } }`,
      { post: { id }, comment: { id: replyId }, user: { comments: { totalCount: 2 } } },
      () => mutate(url, `deletePost(id: "${id}") { deletedId }`, ada.token),
      { post: null, comment: null, user: { comments: { totalCount: 0 } } },
    );
  });

  it('of an account takes its posts, their comments, and its own comments, likes and follows', async () => {
    const leaver = await newAccount(url);
    const [own, other] = await Promise.all([newPost(url, leaver), newPost(url, ada)]);
    const underOwn = await newComment(url, bob, own.id);
    await newComment(url, leaver, other.id);
    await mutate(url, `likePost(id: "${other.id}") { post { id } }`, leaver.token);
    await mutate(url, `followUser(id: "${ada.id}") { user { id } }`, leaver.token);

    const counts = (count: number) => ({
      likeCount: count,
      commentCount: count,
      author: { followers: { totalCount: count } },
    });
    await expectChange(
      `{ own: post(id: "${own.id}") { id } comment(id: "${underOwn}") { id }
        other: post(id: "${other.id}") { likeCount commentCount author { followers { totalCount } } } }`,
      { own: { id: own.id }, comment: { id: underOwn }, other: counts(1) },
      () => mutate(url, `deleteAccount(password: "${PASSWORD}") { deletedId }`, leaver.token),
      { own: null, comment: null, other: counts(0) },
    );
  });
});
