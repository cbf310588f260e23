import { eventually, failedWith } from '@braid/kit/testing';
import { createClient } from 'graphql-sse';
import { afterAll, beforeAll, beforeEach, expect, it, onTestFinished } from 'vitest';
import { commentAdded, postDeleted, postStatusChanged, userDeleted } from '../src/contracts.js';
import { openCommentsBed } from './comments-bed.js';

let comments, ada, postId, first;
beforeAll(async () => void (comments = await openCommentsBed()));
afterAll(() => comments.close());

beforeEach(async () => {
  [ada, postId] = [await comments.user(), comments.newPost()];
  first = await comments.add(ada, postId, 'first');
  await comments.add(ada, postId, 'reply', first);
  await comments.add(ada, comments.newPost(), 'elsewhere');
});

async function everyRead() {
  const list = '{ totalCount nodes { body } }';
  const drawn = ({ totalCount, nodes }) => [totalCount, ...nodes.map(({ body }) => body)].join(' ');
  const [post] = await comments.entities(ada, 'Post', [{ id: postId }], `commentCount comments ${list} thread ${list}`);
  const [user] = await comments.entities(ada, 'User', [{ id: ada.id }], `comments ${list}`);
  const [entity] = await comments.entities(ada, 'Comment', [{ id: first }], 'body');
  const byId = await comments.ask(ada, `{ comment(id: "${first}") { body } }`);
  return [post.commentCount, ...[post.comments, post.thread, user.comments].map(drawn), entity?.body, byId?.body];
}

const SHOWN = [2, '1 first', '2 first reply', '3 first reply elsewhere', 'first', 'first'];
const HIDDEN = [0, '0', '0', '1 elsewhere', undefined, undefined];

it('hides the comments of an unpublished post from every read and write, until it is published again', async () => {
  await comments.setPublished(postId, false, 1);
  expect(await everyRead()).toEqual(HIDDEN);
  expect(await comments.update(ada, first, 'new')).toMatchObject(failedWith('NOT_FOUND', 'id'));
  expect(await comments.remove(await comments.user(), first)).toMatchObject(failedWith('NOT_FOUND', 'id'));
  expect(await comments.tryAdd(ada, { postId })).toMatchObject(failedWith('NOT_FOUND', 'postId'));

  await comments.setPublished(postId, true, 2);
  expect(await everyRead()).toEqual(SHOWN);
});

it.each([
  [[2, 1], SHOWN],
  [[1, 1, 2, 2, 1], SHOWN],
  [[3, 1, 2], HIDDEN],
  [[1, 3, 3, 2], HIDDEN],
])('ends on the latest of events that come as %j', async (versions, expected) => {
  for (const statusVersion of versions) {
    await comments.deliver(postStatusChanged, { postId, statusVersion, isPublished: statusVersion % 2 === 0 });
  }
  expect(await everyRead()).toEqual(expected);
});

it('lets a hidden comment be deleted by those who may delete it', async () => {
  const second = await comments.add(ada, postId, 'second');
  await comments.setPublished(postId, false, 1);
  await comments.remove(ada, first);
  await comments.remove(await comments.user('MODERATOR'), second);
  expect(await everyRead()).toEqual(HIDDEN);
  await comments.setPublished(postId, true, 2);
  expect(await comments.thread(postId)).toBe('1: -(reply)');
});

it('takes a reply on a post that is public again before the event says so', async () => {
  await comments.deliver(postStatusChanged, { postId, isPublished: false, statusVersion: 1 });
  await comments.add(ada, postId, 'early', first);
  expect(await everyRead()).toEqual(HIDDEN);
  await comments.setPublished(postId, true, 2);
  expect((await everyRead())[3]).toBe('4 first reply elsewhere early');
});

it('does not announce a comment that is hidden by the time that its event comes', async () => {
  const client = createClient({ url: comments.url });
  onTestFinished(() => client.dispose());
  const results = client.iterate({ query: `subscription { commentAdded(postId: "${postId}") { body } }` });
  await eventually(() => expect(comments.subscriptionCount()).toBe(1));

  await comments.setPublished(postId, false, 1);
  await comments.deliver(commentAdded, { commentId: first, postId });
  expect(await everyRead()).toEqual(HIDDEN);
  await comments.setPublished(postId, true, 2);
  await comments.add(ada, postId, 'shown');
  expect((await results.next()).value.data.commentAdded).toEqual({ body: 'shown' });
});

it('deletes hidden comments with their post, and leaves no status', async () => {
  await comments.setPublished(postId, false, 1);
  await comments.deliver(postDeleted, { postId });
  await comments.setPublished(postId, true, 2);
  expect(await everyRead()).toEqual(HIDDEN);
  expect(await comments.db.selectFrom('postStatuses').selectAll().where('postId', '=', postId).execute()).toEqual([]);
});

it('deletes hidden comments with their author', async () => {
  await comments.setPublished(postId, false, 1);
  await comments.deliver(userDeleted, { userId: ada.id });
  await comments.setPublished(postId, true, 2);
  expect(await everyRead()).toEqual([0, '0', '0', '0', undefined, undefined]);
});
