import { createServer } from 'node:http';
import { listen, UNREAD_HEADER } from '@braid/runtime';
import { startTracer } from '@braid/tracing';
import { expect, it, onTestFinished } from 'vitest';
import { z } from 'zod';
import { Peer } from '../src/peer.js';
import { observeRequests } from '../src/server/observe-requests.js';
import { Tracing } from '../src/telemetry/tracing.js';

const unread = (response) => response.writeHead(408, { connection: 'close', [UNREAD_HEADER]: 'true' }).end();
const cut = (response) => response.destroy();
const answer = (response) => response.end('{"data":{"_entities":[{"title":"Hello"}]}}');

async function askPeerThat(...responses) {
  const server = createServer((_, response) => responses.shift()(response));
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

it("passes a request's tracestate on to a peer", async () => {
  async function serve(listener) {
    const { origin, drain } = await listen(createServer(listener), { host: '127.0.0.1', port: 0 });
    onTestFinished(() => drain(0));
    return origin;
  }
  const seen = [];
  const posts = await serve((request, response) => (seen.push(request.headers), answer(response)));
  const collector = await serve((_, response) => response.end('{}'));
  const tracing = new Tracing(await startTracer('comments', {}, collector), 'comments');
  onTestFinished(() => tracing.stop());
  const watchers = { tracing, logger: { debug() {} }, metrics: { countRequest() {} } };
  const comments = await serve(
    observeRequests(watchers, async (_, response, caller) => {
      await new Peer('posts', posts, tracing).entity(caller, { type: 'Post', id: '1', fields: z.object({}) });
      response.end();
    }),
  );

  const traceId = 'a'.repeat(32);
  const headers = { traceparent: `00-${traceId}-${'b'.repeat(16)}-01`, tracestate: 'dd=s:1' };
  await fetch(`${comments}/graphql`, { headers });
  expect(seen).toMatchObject([{ traceparent: expect.stringContaining(traceId), tracestate: 'dd=s:1' }]);
});
