import { testServerUrl } from '@braid/database/testing';
import { expect, it, onTestFinished } from 'vitest';
import { postQuery, signUp } from '../support/post-query.js';
import { prepareCluster } from './cluster.js';
import { findServer } from './servers.js';

const adminUrl = testServerUrl('TEST_DATABASE_URL');
const natsServer = findServer('nats-server');

it(
  'starts and takes writes without the broker, and a subscriber gets them when it is back',
  { timeout: 120_000 },
  async ({ skip }) => {
    if (!adminUrl || !natsServer) return skip('needs TEST_DATABASE_URL and nats-server');
    const { urls, processes, remove } = await prepareCluster(adminUrl, natsServer);
    onTestFinished(remove);
    await Promise.all([processes.users.start(), processes.posts.start()]);
    const token = await signUp(urls.users, 'ada');

    // The reply's headers come only once the subscription is listening.
    const query = new URLSearchParams({ query: 'subscription { postPublished { title } }' });
    const response = await fetch(`${urls.posts}?${query}`, { headers: { accept: 'text/event-stream' } });
    const reader = response.body!.pipeThrough(new TextDecoderStream()).getReader();
    onTestFinished(() => reader.cancel());

    let received = '';
    for (const title of ['before its first start', 'after it was killed']) {
      await processes.broker.kill();
      await postQuery(
        urls.posts,
        `mutation { createPost(input: { title: "${title}", body: "b" }) { post { id } } }`,
        token,
      );
      await processes.broker.start();
      while (!received.includes(title)) {
        const { done, value } = await reader.read();
        expect(done).toBe(false);
        received += value;
      }
    }
    expect(received.match(/(?<="title":")[^"]+/g)).toEqual(['before its first start', 'after it was killed']);
  },
);
