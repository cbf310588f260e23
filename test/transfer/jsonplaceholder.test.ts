import { readFile } from 'node:fs/promises';
import { resolve } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { braid, braidUp } from '../support/braid-process.js';
import { scratchFolder } from '../support/scratch-folder.js';
import { ask } from './graph.js';

/** The path of typicode/jsonplaceholder's data, which is not kept in this repository. */
const path = process.env.TEST_JSONPLACEHOLDER;

interface Data {
  users: { id: number; username: string; name: string }[];
  posts: { id: number; userId: number; title: string; body: string }[];
  comments: { postId: number; body: string }[];
}

it.runIf(path)('serves JSONPlaceholder, joined, after importing it as it is', { timeout: 180_000 }, async () => {
  const { users, posts, comments } = JSON.parse(await readFile(path!, 'utf8')) as Data;
  const folder = await scratchFolder();
  onTestFinished(folder.remove);
  const place = { cwd: folder.path };

  expect(await braid(['import', resolve(path!)], place)).toEqual({
    status: 0,
    stdout: expect.stringMatching(/^Added 10 users, 100 posts and 500 comments\.\nIgnored columns of users: address/),
    stderr: '',
  });

  const { url, stop } = await braidUp([], place);
  onTestFinished(async () => void (await stop()));
  const served = await ask(
    url,
    `{ posts(first: 100) { totalCount nodes {
      title body author { username name } commentCount comments(first: 10) { nodes { body author { id } } }
    } } }`,
  );
  const nodes = posts.toReversed().map(({ id, userId, title, body }) => {
    const { username, name } = users.find((user) => user.id === userId)!;
    const own = comments.filter(({ postId }) => postId === id).map(({ body }) => ({ body, author: null }));
    return { title, body, author: { username, name }, commentCount: own.length, comments: { nodes: own } };
  });
  expect(served).toEqual({ totalCount: 100, nodes });
  expect(await ask(url, '{ users { totalCount } }')).toEqual({ totalCount: 10 });
});
