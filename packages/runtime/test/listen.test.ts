import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect, it } from 'vitest';
import { listen } from '../src/listen.js';

const anyPort = { host: '127.0.0.1', port: 0 };

it('answers a running request while it drains, and takes no new one', async () => {
  const server = createServer();
  const listener = await listen(server, anyPort);
  const reply = fetch(listener.origin).then((response) => response.text());
  const [, response] = await once(server, 'request');

  const drained = listener.drain();
  await expect(fetch(listener.origin)).rejects.toThrow('fetch failed');
  response.end('done');

  expect(await reply).toBe('done');
  await drained;
});

it('cuts off a request that outlasts the grace period', async () => {
  const server = createServer();
  const listener = await listen(server, anyPort);
  const reply = fetch(listener.origin).catch((error) => error.message);
  await once(server, 'request');
  await listener.drain(10);
  expect(await reply).toBe('fetch failed');
});

it('names a port that is taken', async () => {
  const first = await listen(createServer(), anyPort);
  await expect(listen(createServer(), { ...anyPort, port: first.port })).rejects.toThrow(
    `Port ${first.port} on 127.0.0.1 is in use`,
  );
  await first.drain();
});
