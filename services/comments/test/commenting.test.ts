import { failedWith } from '@braid/kit/testing';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { postIds } from '../src/contracts.js';
import { commentsService } from '../src/index.js';
import { openCommentsBed } from './comments-bed.js';

let comments, ada, bob;
beforeAll(async () => {
  comments = await openCommentsBed();
  [ada, bob] = [await comments.user(), await comments.user()];
});
afterAll(() => comments.close());

it('threads comments, oldest first, and counts replies', async () => {
  const postId = comments.newPost();
  const parentId = await comments.add(ada, postId, 'a');
  await comments.add(ada, postId, 'b');
  expect((await comments.tryAdd(bob, { postId, parentId, body: 'c' })).comment).toEqual({
    id: expect.stringMatching(/^comment_/),
    body: 'c',
    author: { id: bob.id },
    post: { id: postId },
    parent: { id: parentId },
  });
  expect(await comments.thread(postId)).toBe('3: a(c) b');
});

it('finds no post that is missing, malformed or a draft', async () => {
  for (const postId of [postIds.create(), '\0', comments.newPost('DRAFT')]) {
    expect(await comments.tryAdd(ada, { postId })).toMatchObject(failedWith('NOT_FOUND', 'postId'));
  }
});

it('finds no parent that is malformed or on another post', async () => {
  const postId = comments.newPost();
  for (const parentId of ['\0', await comments.add(ada, comments.newPost(), 'elsewhere')]) {
    expect(await comments.tryAdd(ada, { postId, parentId })).toMatchObject(failedWith('NOT_FOUND', 'parentId'));
  }
});

it('refuses a bad body and changes nothing', async () => {
  const postId = comments.newPost();
  const id = await comments.add(ada, postId, 'a');
  for (const body of [' ', 'a\0', 'b'.repeat(10_001)]) {
    expect(await comments.tryAdd(ada, { postId, body })).toMatchObject(failedWith('INVALID', 'body'));
    expect(await comments.update(ada, id, body)).toMatchObject(failedWith('INVALID', 'body'));
  }
  expect(await comments.thread(postId)).toBe('1: a');
});

it('does not take a failing posts service for a missing post', async () => {
  const postId = comments.newPost();
  const cutOff = await comments.start(commentsService, { peers: { posts: `${comments.origin}/no-posts-here` } });
  await expect(comments.tryAdd(ada, { postId }, cutOff)).rejects.toThrow(
    /posts service did not answer.*SERVICE_UNAVAILABLE/,
  );
  expect(await comments.thread(postId)).toBe('0: ');
});

it('makes one comment for one idempotency key, which a refusal does not use up', async () => {
  const input = { postId: comments.newPost(), body: 'a', idempotencyKey: 'once' };
  expect(await comments.tryAdd(ada, { ...input, parentId: 'absent' })).toMatchObject(
    failedWith('NOT_FOUND', 'parentId'),
  );
  const [first, second] = await Promise.all([comments.tryAdd(ada, input), comments.tryAdd(ada, input)]);
  expect(second).toEqual(first);
  expect(await comments.tryAdd(ada, { ...input, body: 'b' })).toMatchObject(failedWith('CONFLICT', 'idempotencyKey'));
  expect(await comments.thread(input.postId)).toBe('1: a');
});

it('lets only the author edit, and only the author or a moderator delete', async () => {
  const id = await comments.add(ada, comments.newPost(), 'a');
  const moderator = await comments.user('MODERATOR');
  expect(await comments.update(moderator, id, 'b')).toMatchObject(failedWith('FORBIDDEN', 'id'));
  expect((await comments.update(ada, id, 'b')).comment.body).toBe('b');
  expect(await comments.remove(bob, id)).toMatchObject(failedWith('FORBIDDEN', 'id'));
  await expect(comments.remove(null, id)).rejects.toThrow('UNAUTHENTICATED');
  expect(await comments.remove(moderator, id)).toEqual({ deletedId: id, userErrors: [] });
  expect(await comments.ask(null, `{ comment(id: "${id}") { id } }`)).toBeNull();
});

it('keeps a deleted comment, blank and closed, only while it has replies', async () => {
  const postId = comments.newPost();
  const a = await comments.add(ada, postId, 'a');
  const b = await comments.add(ada, postId, 'b', a);
  const c = await comments.add(ada, postId, 'c', b);
  await Promise.all([comments.remove(ada, a), comments.remove(ada, b)]);
  expect(await comments.thread(postId)).toBe('1: -(-(c))');
  expect(await comments.ask(null, `{ comment(id: "${a}") { author { id } } }`)).toEqual({ author: null });
  expect(await comments.update(ada, a, 'back')).toMatchObject(failedWith('NOT_FOUND', 'id'));
  expect(await comments.tryAdd(ada, { postId, parentId: a })).toMatchObject(failedWith('NOT_FOUND', 'parentId'));

  await comments.remove(ada, c);
  expect(await comments.thread(postId)).toBe('0: ');
});

it('lists a user’s comments across posts', async () => {
  const writer = await comments.user();
  for (const body of ['a', 'b']) await comments.add(writer, comments.newPost(), body);
  expect(
    await comments.entities(null, 'User', [{ id: writer.id }, { id: '\0' }], 'comments { nodes { body } }'),
  ).toEqual([{ comments: { nodes: [{ body: 'a' }, { body: 'b' }] } }, null]);
});
