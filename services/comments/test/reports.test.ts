import { standingChanged } from '@braid/kit';
import { failedWith } from '@braid/kit/testing';
import { afterAll, beforeAll, beforeEach, expect, it } from 'vitest';
import { commentIds, postDeleted, reportIds, userDeleted } from '../src/contracts.js';
import { openCommentsBed } from './comments-bed.js';

const REPORT = 'id status reason reporter { id } post { id } commentId comment { body } resolvedBy { id } note';
const PAYLOAD = `report { ${REPORT} } userErrors { code field }`;

let comments, ada, bob, moderator, postId, commentId;
beforeAll(async () => void (comments = await openCommentsBed()));
afterAll(() => comments.close());

beforeEach(async () => {
  await comments.db.deleteFrom('reports').execute();
  [ada, bob, moderator] = [await comments.user(), await comments.user(), await comments.user('MODERATOR')];
  postId = comments.newPost();
  commentId = await comments.add(bob, postId, 'Rude');
});

const call = (viewer, field, id, argument, text) =>
  comments.ask(viewer, `mutation ($id: ID!, $text: String!) { ${field}(id: $id, ${argument}: $text) { ${PAYLOAD} } }`, {
    id,
    text,
  });
const report = (viewer, what, id, reason = what) => call(viewer, `report${what}`, id, 'reason', reason);
const resolve = (viewer, id, note = 'Fine') => call(viewer, 'resolveReport', id, 'note', note);

async function queue(status = 'OPEN', viewer = moderator) {
  const { totalCount, nodes } = await comments.ask(
    viewer,
    `{ reports(status: ${status}) { totalCount nodes { ${REPORT} } } }`,
  );
  expect(totalCount).toBe(nodes.length);
  return nodes;
}
const reasons = async (status) => (await queue(status)).map(({ reason }) => reason);

it('queues reports of posts and comments together, the oldest first, until they are resolved', async () => {
  const ofPost = (await report(ada, 'Post', postId)).report;
  const ofComment = (await report(ada, 'Comment', commentId)).report;
  const open = { status: 'OPEN', reporter: { id: ada.id }, post: { id: postId }, resolvedBy: null, note: null };
  expect(await queue()).toEqual([
    { ...open, id: ofPost.id, reason: 'Post', commentId: null, comment: null },
    { ...open, id: ofComment.id, reason: 'Comment', commentId, comment: { body: 'Rude' } },
  ]);

  const resolved = { ...ofPost, status: 'RESOLVED', resolvedBy: { id: moderator.id }, note: 'Fine' };
  expect((await resolve(moderator, ofPost.id)).report).toEqual(resolved);
  expect((await resolve(await comments.user('ADMIN'), ofPost.id, 'Again')).report).toEqual(resolved);
  expect([await queue(), await queue('RESOLVED')]).toEqual([[ofComment], [resolved]]);
});

it('keeps one open report of a thing for each member', async () => {
  const [first, ...again] = await Promise.all([1, 2, 3].map(() => report(ada, 'Comment', commentId, 'Once')));
  expect(again).toEqual([first, first]);
  await report(bob, 'Comment', commentId, 'Another');
  await resolve(moderator, first.report.id);
  await report(ada, 'Comment', commentId, 'Anew');
  expect(await reasons()).toEqual(['Another', 'Anew']);
});

it('rejects a report of what is not public, or without a reason', async () => {
  for (const id of [comments.newPost('DRAFT'), commentId, '\0']) {
    expect(await report(ada, 'Post', id)).toMatchObject(failedWith('NOT_FOUND', 'id'));
  }
  for (const reason of [' ', 'a\0', 'r'.repeat(1_001)]) {
    expect(await report(ada, 'Comment', commentId, reason)).toMatchObject(failedWith('INVALID', 'reason'));
  }
  await comments.setPublished(postId, false, 1);
  for (const id of [commentId, commentIds.create(), '\0']) {
    expect(await report(ada, 'Comment', id)).toMatchObject(failedWith('NOT_FOUND', 'id'));
  }
  for (const id of [reportIds.create(), '\0']) {
    expect(await resolve(moderator, id)).toMatchObject(failedWith('NOT_FOUND', 'id'));
  }
  expect(await queue()).toEqual([]);
});

it('keeps the queue from all but those who are moderators now, and from caches', async () => {
  const { id } = (await report(ada, 'Post', postId)).report;
  const response = await comments.post(moderator, '{ reports { totalCount } }');
  expect(response.headers.get('cache-control')).toMatch(/^private/);

  await comments.deliver(standingChanged, { userId: moderator.id, role: 'MEMBER', suspended: false, version: 1 });
  for (const viewer of [ada, moderator]) {
    await expect(queue('OPEN', viewer)).rejects.toThrow('FORBIDDEN');
    expect(await resolve(viewer, id)).toMatchObject(failedWith('FORBIDDEN', null));
  }
  await expect(queue('OPEN', null)).rejects.toThrow('UNAUTHENTICATED');
  await expect(report(null, 'Post', postId)).rejects.toThrow('UNAUTHENTICATED');
});

it('keeps the report of a hidden comment, without its text', async () => {
  await report(ada, 'Comment', commentId);
  await comments.setPublished(postId, false, 1);
  expect(await queue()).toMatchObject([{ commentId, comment: null }]);
});

it('deletes the reports of a comment that stays as a placeholder, with those that race the delete', async () => {
  await comments.add(ada, postId, 'A reply', commentId);
  await report(ada, 'Post', postId);
  await report(ada, 'Comment', commentId);
  await Promise.all([report(bob, 'Comment', commentId), comments.remove(moderator, commentId)]);
  expect(await reasons()).toEqual(['Post']);
});

it('deletes reports with their post or their reporter, and forgets a deleted moderator', async () => {
  const [otherId, leaver] = [comments.newPost(), await comments.user('MODERATOR')];
  await report(ada, 'Post', postId);
  await report(ada, 'Comment', commentId);
  await report(leaver, 'Post', otherId);
  await resolve(leaver, (await report(ada, 'Post', otherId, 'Kept')).report.id);

  await comments.deliver(postDeleted, { postId });
  await comments.deliver(userDeleted, { userId: leaver.id });
  expect([await queue(), await queue('RESOLVED')]).toMatchObject([[], [{ reason: 'Kept', resolvedBy: null }]]);
  expect(await report(ada, 'Post', postId)).toMatchObject(failedWith('NOT_FOUND', 'id'));
});
