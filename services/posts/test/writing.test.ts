import { failedWith } from '@braid/kit/testing';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { openPostsBed } from './posts-bed.js';

let posts, author, other;
beforeAll(async () => {
  posts = await openPostsBed();
  [author, other] = [await posts.user(), await posts.user()];
});
afterAll(() => posts.close());

it('creates a published post with tidy tags', async () => {
  expect(
    await posts.create(author, { title: ' Hello, world ', tags: ['GraphQL', ' graphql', '{a,"b"}', 'null'] }),
  ).toEqual({
    id: expect.stringMatching(/^post_/),
    slug: expect.stringMatching(/^hello-world-\w{8}$/),
    title: 'Hello, world',
    body: 'A body',
    tags: ['graphql', '{a,"b"}', 'null'],
    status: 'PUBLISHED',
    version: 1,
    likeCount: 0,
    viewerHasLiked: false,
    publishedAt: expect.stringMatching(/^\d{4}-.*\.\d{3}Z$/),
  });
});

it.each([
  ['title', 't'.repeat(201)],
  ['title', ''],
  ['body', 'b'.repeat(250_001)],
  ['body', 'a\0'],
  ['tags', [...'abcdefghijk']],
  ['tags', ['fine', '\ud800']],
  ['status', null],
  ['idempotencyKey', '\0'],
])('refuses a bad %s and writes nothing, case %#', async (field, value) => {
  const writer = await posts.user();
  expect(await posts.tryCreate(writer, { [field]: value })).toMatchObject({
    post: null,
    ...failedWith('INVALID', field),
  });
  expect(await posts.titles({ authorId: writer.id })).toEqual([]);
});

const wide = (index) => String.fromCodePoint(0x20000 + (index % 40_000));
const joined = (length, part) => Array.from({ length }, (_, index) => part(index)).join('');

it.each([
  ['English', joined(24_999, (index) => `word${String(index).padStart(5, '0')} `)],
  ['wide characters', joined(124_995, (index) => `${wide(index)} `)],
])('takes the longest body in %s, and finds its last word', async (_, start) => {
  const writer = await posts.user();
  const body = `${start}xylophones`;
  expect((await posts.create(writer, { body })).body === body).toBe(true);
  expect(await posts.titles({ authorId: writer.id, search: 'xylophone' })).toEqual(['A title']);
});

it('names the body when it has more distinct words than can be indexed', async () => {
  const body = joined(40_000, (index) => `${wide(index)}${wide(0)}-${wide(1)}${wide(index)} `);
  expect((await posts.tryCreate(author, { body })).userErrors).toEqual(failedWith('INVALID', 'body').userErrors);
});

it('makes one post for one idempotency key and user', async () => {
  const input = { idempotencyKey: 'once' };
  const [first, ...again] = await Promise.all([1, 2, 3].map(() => posts.create(author, input)));
  expect(again).toEqual([first, first]);
  expect(await posts.tryCreate(author, { ...input, title: 'Other' })).toMatchObject(
    failedWith('CONFLICT', 'idempotencyKey'),
  );
  expect((await posts.create(other, input)).id).not.toBe(first.id);

  await posts.remove(author, first.id);
  expect(await posts.tryCreate(author, input)).toMatchObject(failedWith('NOT_FOUND', 'idempotencyKey'));
});

it('lets the slug follow the title only until the post is published', async () => {
  const { id, slug } = await posts.create(author, { title: 'One', status: 'DRAFT' });
  const renamed = slug.replace('one', 'two');
  expect((await posts.update(author, id, { title: 'Two' })).post).toMatchObject({ slug: renamed, version: 2 });
  const { post } = await posts.act(author, 'publish', id);
  expect((await posts.act(author, 'publish', id)).post).toEqual(post);
  expect((await posts.update(author, id, { title: 'Three' })).post).toEqual({ ...post, title: 'Three', version: 3 });
});

it('lets one of two edits to the same version through', async () => {
  const { id } = await posts.create(author);
  const both = await Promise.all(['a', 'b'].map((body) => posts.update(author, id, { body, expectedVersion: 1 })));
  expect(both.flatMap((result) => result.userErrors)).toEqual([{ code: 'CONFLICT', field: 'expectedVersion' }]);
});

it('lets only the author edit, and only the author or a moderator delete', async () => {
  const { id } = await posts.create(author);
  const moderator = await posts.user('MODERATOR');
  expect(await posts.update(moderator, id, { title: 'Mine' })).toMatchObject(failedWith('FORBIDDEN', 'id'));
  expect(await posts.remove(other, id)).toMatchObject(failedWith('FORBIDDEN', 'id'));
  await expect(posts.remove(null, id)).rejects.toThrow('UNAUTHENTICATED');
  expect(await posts.remove(moderator, id)).toEqual({ deletedId: id, userErrors: [] });
  for (const gone of [id, '\0']) expect(await posts.remove(author, gone)).toMatchObject(failedWith('NOT_FOUND', 'id'));
});

it('counts each user’s like once', async () => {
  const { id } = await posts.create(author);
  await Promise.all([author, other, other].map((viewer) => posts.act(viewer, 'like', id)));
  expect((await posts.act(other, 'like', id)).post).toMatchObject({ likeCount: 2, viewerHasLiked: true });
  expect((await posts.act(other, 'unlike', id)).post).toMatchObject({ likeCount: 1, viewerHasLiked: false });
});

it('keeps tag counts in step with publishing, editing and deleting', async () => {
  const draft = await posts.create(author, { tags: ['n-b', 'n-c'], status: 'DRAFT' });
  const post = await posts.create(author, { tags: ['n-a', 'n-b'] });
  expect(await posts.tagCounts('n-')).toEqual(['n-a 1', 'n-b 1']);
  await posts.act(author, 'publish', draft.id);
  expect(await posts.tagCounts('n-')).toEqual(['n-b 2', 'n-a 1', 'n-c 1']);
  await posts.update(author, post.id, { tags: ['n-c'] });
  await posts.update(author, post.id, { title: 'Same tags' });
  expect(await posts.tagCounts('n-')).toEqual(['n-c 2', 'n-b 1']);
  await posts.remove(author, draft.id);
  expect([await posts.tagCounts('n-'), await posts.titles({ tag: 'N-C' })]).toEqual([['n-c 1'], ['Same tags']]);
});

it('shows each mutation of one request the writes before it', async () => {
  const { id } = await posts.create(author);
  const selection = `(id: "${id}") { post { likeCount } }`;
  expect((await posts.send(other, `mutation { likePost${selection} unlikePost${selection} }`)).data).toEqual({
    likePost: { post: { likeCount: 1 } },
    unlikePost: { post: { likeCount: 0 } },
  });
});
