import { eventually, followFeed, invalidatedBy, publicReads } from '@braid/kit/testing';
import { afterAll, beforeAll, beforeEach, expect, it } from 'vitest';
import { postDeleted, postStatusChanged, userDeleted } from '../src/contracts.js';
import { openCommentsBed } from './comments-bed.js';

let comments, feed, ada, bob, postId, first, reply, reads;
beforeAll(async () => {
  comments = await openCommentsBed();
  feed = await followFeed(comments.origin, await comments.database.open('comments', []));
});
afterAll(() => feed.close().then(comments.close));

beforeEach(async () => {
  [ada, bob, postId] = [await comments.user(), await comments.user(), comments.newPost()];
  first = await comments.add(ada, postId, 'first');
  reply = await comments.add(bob, postId, 'reply', first);
  reads = {
    first: `{ comment(id: "${first}") { body author { id } } }`,
    reply: ['Comment', reply, 'body'],
    replies: ['Comment', first, 'replies { totalCount }'],
    thread: ['Post', postId, 'comments { totalCount nodes { body } }'],
    count: ['Post', postId, 'commentCount'],
    elsewhere: ['Post', comments.newPost(), 'commentCount comments { totalCount }'],
    byAda: ['User', ada.id, 'comments { totalCount }'],
    byBob: ['User', bob.id, 'comments { totalCount }'],
  };
});

const invalidated = (change) => invalidatedBy({ client: comments, feed }, reads, change);
const cascade = (kind, data, thread) => async () => {
  await comments.publish(kind, data);
  await eventually(async () => expect(await comments.thread(postId)).toBe(thread));
};

it('shares every read, whoever asks', async () => {
  expect(await publicReads(comments, [null, ada, bob], reads)).toEqual(Object.keys(reads));
});

it('invalidates the one list that a comment joins, its post’s count and its author’s list', async () => {
  expect(await invalidated(() => comments.add(ada, postId, 'second'))).toEqual(['thread', 'count', 'byAda']);
  expect(await invalidated(() => comments.add(bob, postId, 'again', first))).toEqual(['replies', 'count', 'byBob']);
});

it('invalidates only what shows an edited comment, and says so in the reply', async () => {
  let answer;
  const edit = async () =>
    (answer = await comments.send(bob, `mutation { updateComment(id: "${reply}", body: "new") { comment { id } } }`));
  expect(await invalidated(edit)).toEqual(['reply']);
  expect(answer.extensions.cache).toEqual({ invalidate: [`comment:${reply}`] });
});

it('invalidates a placeholder that goes with its last reply', async () => {
  expect(await invalidated(() => comments.remove(ada, first))).toEqual([
    'first',
    'replies',
    'thread',
    'count',
    'byAda',
  ]);
  expect(await invalidated(() => comments.remove(bob, reply))).toEqual([
    'first',
    'reply',
    'replies',
    'thread',
    'count',
    'byBob',
  ]);
});

it('invalidates what each cascade removes', async () => {
  expect(await invalidated(cascade(userDeleted, { userId: bob.id }, '1: first'))).toEqual([
    'reply',
    'replies',
    'count',
    'byBob',
  ]);
  expect(await invalidated(cascade(postDeleted, { postId }, '0: '))).toEqual([
    'first',
    'replies',
    'thread',
    'count',
    'byAda',
  ]);
});

it('invalidates the flat thread when a reply joins or leaves it at any depth', async () => {
  reads = { flat: ['Post', postId, 'thread(first: 1) { totalCount nodes { body depth guestName } }'] };
  let deep;
  expect(await invalidated(async () => (deep = await comments.add(ada, postId, 'deep', reply)))).toEqual(['flat']);
  expect(await invalidated(() => comments.update(ada, deep, 'off the page'))).toEqual([]);
  expect(await invalidated(() => comments.remove(ada, deep))).toEqual(['flat']);
});

it('invalidates all that unpublishing hides, and all that publishing shows again', async () => {
  reads.flat = ['Post', postId, 'thread { totalCount }'];
  const all = Object.keys(reads).filter((name) => name !== 'elsewhere');
  const status = (isPublished, statusVersion) => ({ postId, isPublished, statusVersion });
  expect(await invalidated(cascade(postStatusChanged, status(false, 1), '0: '))).toEqual(all);
  expect(await invalidated(cascade(postStatusChanged, status(true, 2), '2: first(reply)'))).toEqual(all);
});
