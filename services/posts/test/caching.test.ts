import { eventually, followFeed, invalidatedBy, publicReads } from '@braid/kit/testing';
import { afterAll, beforeAll, beforeEach, expect, it } from 'vitest';
import { postIds, userDeleted } from '../src/contracts.js';
import { openPostsBed } from './posts-bed.js';

let posts, feed, ada, bob, post, reads;
beforeAll(async () => {
  posts = await openPostsBed();
  feed = await followFeed(posts.origin, await posts.database.open('posts', []));
});
afterAll(() => feed.close().then(posts.close));

beforeEach(async () => {
  [ada, bob] = [await posts.user(), await posts.user()];
  post = await posts.create(ada, { tags: ['old'] });
  const list = (filter) => `{ posts(first: 1, filter: ${filter}) { totalCount edges { node { title } } } }`;
  reads = {
    byId: `{ post(id: "${post.id}") { title tags } }`,
    bySlug: `{ postBySlug(slug: "${post.slug}") { body } }`,
    likes: ['Post', post.id, 'likeCount'],
    front: list('{}'),
    old: list('{ tag: "OLD" }'),
    fresh: list('{ tag: "fresh" }'),
    search: list('{ search: "zebra" }'),
    byAda: ['User', ada.id, 'posts { totalCount }'],
    byBob: list(`{ authorId: "${bob.id}" }`),
    tags: '{ tags { name postCount } }',
  };
});

const invalidated = (change) => invalidatedBy({ client: posts, feed }, reads, change);

it('invalidates a post under its earlier slug too, and every list of it when it is unpublished', async () => {
  const rename = (slug) => () => posts.update(ada, post.id, { slug: `${slug}-${post.id}` });
  await rename('first')();
  expect(await invalidated(rename('second'))).toEqual(['byId', 'bySlug', 'likes', 'front', 'old', 'search']);

  const everywhere = ['byId', 'bySlug', 'likes', 'front', 'old', 'search', 'byAda', 'tags'];
  expect(await invalidated(() => posts.act(ada, 'unpublish', post.id))).toEqual(everywhere);
});

it('shares what is published, and nothing that a draft or a viewer could change', async () => {
  const draft = await posts.create(ada, { status: 'DRAFT' });
  const personal = {
    draft: `{ post(id: "${draft.id}") { __typename } }`,
    draftBySlug: `{ postBySlug(slug: "${draft.slug}") { id } }`,
    draftAsEntity: ['Post', draft.id, 'id'],
    absentLikeADraft: `{ post(id: "${postIds.create()}") { id } }`,
    drafts: ['User', bob.id, 'posts(status: DRAFT) { totalCount }'],
    liked: '{ posts { nodes { viewerHasLiked } } }',
    feed: ['User', ada.id, 'feed { totalCount }'],
  };
  expect(await publicReads(posts, [null, ada, bob], { ...reads, ...personal })).toEqual(Object.keys(reads));
});

it('invalidates only the count for a like, and nothing for a second one', async () => {
  expect(await invalidated(() => posts.act(bob, 'like', post.id))).toEqual(['likes']);
  expect(await invalidated(() => posts.act(bob, 'like', post.id))).toEqual([]);
  expect(await invalidated(() => posts.act(bob, 'unlike', post.id))).toEqual(['likes']);
});

it('says nothing of a draft until it is published', async () => {
  await feed.take();
  const [draft, doomed] = await Promise.all([1, 2].map(() => posts.create(bob, { status: 'DRAFT', tags: ['fresh'] })));
  await posts.update(bob, draft.id, { body: 'A zebra' });
  await posts.remove(bob, doomed.id);
  expect(await feed.take()).toEqual([]);
  expect(await invalidated(() => posts.act(bob, 'publish', draft.id))).toEqual([
    'front',
    'fresh',
    'search',
    'byBob',
    'tags',
  ]);
});

it('invalidates what shows an edited post, and the lists that it joins or leaves', async () => {
  const showing = ['byId', 'bySlug', 'likes', 'front', 'old'];
  expect(await invalidated(() => posts.update(ada, post.id, { title: 'Zebra' }))).toEqual([...showing, 'search']);
  expect(await invalidated(() => posts.update(ada, post.id, { tags: ['fresh'] }))).toEqual([
    ...showing,
    'fresh',
    'search',
    'tags',
  ]);
});

it('invalidates a deleted post with its lists, and says so in the reply', async () => {
  let reply;
  const remove = async () => (reply = await posts.send(ada, `mutation { deletePost(id: "${post.id}") { deletedId } }`));
  expect(await invalidated(remove)).toEqual(['byId', 'bySlug', 'likes', 'front', 'old', 'search', 'byAda', 'tags']);
  expect(reply.extensions.cache.invalidate).toContain(`post:${post.id}`);
});

it('invalidates what a cascade removes', async () => {
  await posts.create(bob);
  await posts.act(bob, 'like', post.id);
  const cascade = async () => {
    await posts.publish(userDeleted, { userId: bob.id });
    await eventually(async () =>
      expect(await posts.entities(null, 'Post', [{ id: post.id }], 'likeCount')).toEqual([{ likeCount: 0 }]),
    );
  };
  expect(await invalidated(cascade)).toEqual(['likes', 'front', 'search', 'byBob']);
});
