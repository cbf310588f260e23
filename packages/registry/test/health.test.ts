import { createServer, type RequestListener } from 'node:http';
import { listen } from '@braid/runtime';
import { expect, it, onTestFinished } from 'vitest';
import { checkHealth } from '../src/catalogue/health.js';

it.each<[string, RequestListener, object]>([
  ['answers', (_, response) => response.end('{}'), { state: 'up' }],
  ['wants credentials', (_, response) => response.writeHead(401).end(), { state: 'up' }],
  ['fails', (_, response) => response.writeHead(503).end(), { state: 'down', reason: 'It answered with status 503.' }],
  [
    'redirects',
    (_, response) => response.writeHead(307, { location: '/' }).end(),
    { reason: 'It answered with status 307.' },
  ],
  ['hangs up', ({ socket }) => socket.destroy(), { reason: expect.stringContaining('cannot be reached') }],
  ['hangs', () => {}, { state: 'down', reason: 'It did not answer in 2 s.' }],
])('tells the health of a subgraph that %s', async (_, answer, health) => {
  const { origin, drain } = await listen(createServer(answer), { host: '127.0.0.1', port: 0 });
  onTestFinished(() => drain(0));
  expect(await checkHealth(origin)).toMatchObject(health);
});
