import { createServer } from 'node:http';
import { listen, UNREAD_HEADER } from '@braid/runtime';
import { expect, it, onTestFinished } from 'vitest';
import { z } from 'zod';
import { Peer } from '../src/peer.js';

const unread = (response) => response.writeHead(408, { connection: 'close', [UNREAD_HEADER]: 'true' }).end();
const cut = (response) => response.destroy();
const answer = (response) => response.end('{"data":{"_entities":[{"title":"Hello"}]}}');

async function askPeerThat(...replies) {
  const server = createServer((_, response) => replies.shift()(response));
  const { origin, drain } = await listen(server, { host: '127.0.0.1', port: 0 });
  onTestFinished(() => drain(0));
  const question = { type: 'Post', id: '1', fields: z.object({ title: z.string() }) };
  return await new Peer('posts', origin).entity({ requestId: 'r' }, question);
}

it('asks again after one failure, and after each connection that a stopping replica did not read', async () => {
  expect(await askPeerThat(unread, unread, cut, unread, answer)).toEqual({ title: 'Hello' });
});

it('gives up after a second failure', async () => {
  await expect(askPeerThat(cut, cut, answer)).rejects.toThrow('The posts service did not answer');
});
