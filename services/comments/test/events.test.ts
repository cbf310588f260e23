import { openServiceTables } from '@braid/kit';
import { eventually, failedWith } from '@braid/kit/testing';
import { createClient } from 'graphql-sse';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { commentIds, postDeleted, userDeleted } from '../src/contracts.js';
import { commentsService } from '../src/index.js';
import { openCommentsBed } from './comments-bed.js';

let comments, ada;
beforeAll(async () => {
  comments = await openCommentsBed();
  ada = await comments.user();
});
afterAll(() => comments.close());

it('announces the comments of one post, each with the count as it is then', async () => {
  const postId = comments.newPost();
  const client = createClient({ url: comments.url });
  onTestFinished(() => client.dispose());
  const results = client.iterate({
    query: `subscription { commentAdded(postId: "${postId}") { body post { commentCount } } }`,
  });
  await eventually(() => expect(comments.subscriptionCount()).toBe(1));

  for (const [index, body] of ['a', 'b'].entries()) {
    await comments.add(ada, comments.newPost(), 'elsewhere');
    await comments.add(ada, postId, body);
    expect((await results.next()).value.data.commentAdded).toEqual({ body, post: { commentCount: index + 1 } });
  }
});

it('removes a deleted post’s comments in steps, with those that race the delete, and takes no more', async () => {
  const [postId, keptId] = [comments.newPost(), comments.newPost()];
  await comments.add(ada, keptId, 'kept');
  const ids = Array.from({ length: 2_500 }, () => commentIds.create());
  const tree = ids.map((id, index) => ({ id, postId, body: 'x', parentId: ids[(index - 1) >> 1] ?? null }));
  const db = await openServiceTables(commentsService, comments.database);
  await db.insertInto('comments').values(tree).execute();

  const racing = Promise.all(Array.from({ length: 10 }, () => comments.tryAdd(ada, { postId })));
  await comments.publish(postDeleted, { postId });
  await racing;
  await eventually(async () => expect(await comments.thread(postId)).toBe('0: '));
  expect(await comments.tryAdd(ada, { postId })).toMatchObject(failedWith('NOT_FOUND', 'postId'));
  expect(await comments.thread(keptId)).toBe('1: kept');
});

it('removes a deleted user’s comments, keeps the replies of others, and takes no more', async () => {
  const [postId, leaver] = [comments.newPost(), await comments.user()];
  await comments.add(ada, postId, 'reply', await comments.add(leaver, postId, 'answered'));
  await comments.add(leaver, postId, 'to myself', await comments.add(leaver, postId, 'alone'));
  await Promise.all(Array.from({ length: 55 }, () => comments.add(leaver, postId, 'more')));

  await comments.publish(userDeleted, { userId: leaver.id });
  await eventually(async () => expect(await comments.thread(postId)).toBe('1: -(reply)'));
  await expect(comments.tryAdd(leaver, { postId })).rejects.toThrow('This account has been deleted.');
});
