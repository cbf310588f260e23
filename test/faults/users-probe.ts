import { expect, onTestFinished } from 'vitest';
import { postQuery } from '../support/post-query.js';
import { workspaceProcess } from './cluster.js';
import { freePort } from './killable.js';

/** Runs the users service alone until the test ends, and asks it what a gateway would. */
export async function startUsers(env: NodeJS.ProcessEnv) {
  const origin = `http://127.0.0.1:${await freePort()}`;
  const url = `${origin}/graphql`;
  const process = workspaceProcess('services/users', { PORT: new URL(origin).port, ...env });
  onTestFinished(async () => void (await process.kill()));
  await process.start();

  return {
    origin,
    url,
    process,
    rename: (token: string, name: string) =>
      postQuery(url, `mutation { updateProfile(input: { name: "${name}" }) { user { name } } }`, token),

    /** A name, and whether a gateway may cache it. */
    async read(username: string): Promise<{ name: unknown; isPublic: boolean | undefined }> {
      const body = JSON.stringify({ query: `{ user: userByUsername(username: "${username}") { name } }` });
      const response = await fetch(url, { method: 'POST', headers: { 'content-type': 'application/json' }, body });
      const { data } = (await response.json()) as { data?: { user?: { name: string } } };
      return { name: data?.user?.name, isPublic: response.headers.get('cache-control')?.startsWith('public') };
    },

    /** What the open feed of invalidations has brought so far. */
    async followFeed(): Promise<{ text: string; hasEnded: boolean }> {
      const response = await fetch(`${origin}/cache/invalidations`);
      expect(response.status).toBe(200);
      const feed = { text: '', hasEnded: false };
      const sink = new WritableStream<string>({ write: (text) => void (feed.text += text) });
      const end = () => void (feed.hasEnded = true);
      response.body!.pipeThrough(new TextDecoderStream()).pipeTo(sink).then(end, end);
      return feed;
    },
  };
}
