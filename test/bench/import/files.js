import { createWriteStream } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';

const SENTENCE = 'I tried this on our own graph, and ""the second query"" was the one that got slower. Here is why. ';
const FIRST_DAY = Date.UTC(2020, 0, 1);

/** Writes a CSV file of each kind: 20 comments a post and 100 a user. One comment in five is a reply. */
export async function writeFiles(folder, comments) {
  const [users, posts] = [Math.ceil(comments / 100), Math.ceil(comments / 20)];
  // Scattered, as in a table that grew over the years.
  const postOf = (n) => ((n * 7919) % posts) + 1;
  const userOf = (n) => ((n * 104_729) % users) + 1;
  const dateOf = (n) => new Date(FIRST_DAY + n * 97_000).toISOString();

  async function write(kind, count, header, rowOf) {
    const path = join(folder, `${kind}.csv`);
    await pipeline(function* () {
      yield `${header}\n`;
      for (let n = 1; n <= count; n++) yield `${n},${rowOf(n)}\n`;
    }, createWriteStream(path));
    return path;
  }

  return {
    users: await write('users', users, 'id,username,email,name', (n) => `user${n},user${n}@example.com,User ${n}`),
    posts: await write('posts', posts, 'id,userId,title,body', (n) => `${userOf(n)},Post ${n},"${SENTENCE}"`),
    comments: await write('comments', comments, 'id,postId,userId,parentId,body,createdAt', (n) => {
      const parent = n % 5 === 0 ? n - 1 : '';
      return `${postOf(parent || n)},${userOf(n)},${parent},"${SENTENCE}Comment ${n}.",${dateOf(n)}`;
    }),
  };
}
