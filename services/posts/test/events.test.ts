import { eventually } from '@braid/kit/testing';
import { createClient } from 'graphql-sse';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { userDeleted } from '../src/contracts.js';
import { openPostsBed } from './posts-bed.js';

let posts;
beforeAll(async () => void (posts = await openPostsBed()));
afterAll(() => posts.close());

it('announces a post with the wanted tag once, when it is published', async () => {
  const client = createClient({ url: posts.url });
  onTestFinished(() => client.dispose());
  const results = client.iterate({ query: 'subscription { postPublished(tag: "News") { title } }' });
  await eventually(() => expect(posts.subscriptionCount()).toBe(1));

  const author = await posts.user();
  const draft = await posts.create(author, { title: 'Second', tags: ['news'], status: 'DRAFT' });
  await posts.create(author, { title: 'Untagged' });
  await posts.create(author, { title: 'First', tags: ['news'] });
  await posts.act(author, 'publish', draft.id);
  await posts.act(author, 'publish', draft.id);
  await posts.create(author, { title: 'Third', tags: ['news'] });

  for (const title of ['First', 'Second', 'Third']) {
    expect((await results.next()).value).toEqual({ data: { postPublished: { title } } });
  }
});

it('removes a deleted user’s posts and likes, with those that race the delete, and announces each post', async () => {
  const [leaver, stayer] = [await posts.user(), await posts.user()];
  const kept = await posts.create(stayer, { tags: ['x-shared'] });
  await posts.act(leaver, 'like', kept.id);
  const write = () => posts.create(leaver, { tags: ['x-shared', 'x-own'] });
  const written = await Promise.all(Array.from({ length: 105 }, write));

  const racing = Promise.allSettled(Array.from({ length: 10 }, write));
  await posts.publish(userDeleted, { userId: leaver.id });
  await posts.publish(userDeleted, { userId: leaver.id });
  written.push(...(await racing).flatMap((attempt) => attempt.value ?? []));

  await eventually(async () => {
    const announced = posts.events.filter(({ type }) => type === 'post.deleted').map(({ data }) => data.postId);
    expect(announced.sort()).toEqual(written.map(({ id }) => id).sort());
    expect(await posts.ask(null, `{ post(id: "${kept.id}") { likeCount } }`)).toEqual({ likeCount: 0 });
  });
  expect([await posts.titles({ authorId: leaver.id }), await posts.tagCounts('x-')]).toEqual([[], ['x-shared 1']]);
  await expect(write()).rejects.toThrow('This account has been deleted.');
  await expect(posts.act(leaver, 'like', kept.id)).rejects.toThrow('This account has been deleted.');
});
