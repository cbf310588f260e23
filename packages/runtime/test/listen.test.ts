import { once } from 'node:events';
import { createServer } from 'node:http';
import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { expect, it, vi } from 'vitest';
import { listen } from '../src/http/listen.js';

const anyPort = { host: '127.0.0.1', port: 0 };
const REQUEST = 'POST / HTTP/1.1\r\nhost: a\r\ncontent-length: 0\r\n\r\n';

it('answers a running request while it drains, and takes no new one', async () => {
  const server = createServer();
  const listener = await listen(server, anyPort);
  const reply = fetch(listener.origin).then((response) => response.text());
  const [, response] = await once(server, 'request');

  const drained = listener.drain();
  await vi.waitFor(() => expect(server.listening).toBe(false), 10_000);
  await expect(fetch(listener.origin)).rejects.toThrow('fetch failed');
  response.end('done');

  expect(await reply).toBe('done');
  await drained;
});

it.each([0, 1])('does not read a request that crosses its farewell, after %i earlier ones', async (earlier) => {
  const handle = vi.fn((_, response) => response.end());
  const listener = await listen(createServer(handle), anyPort);
  const socket = connect({ ...anyPort, port: listener.port, allowHalfOpen: true }).setEncoding('utf8');
  await once(socket, 'connect');
  if (earlier) await once(socket.write(REQUEST) && socket, 'data');

  const drained = listener.drain();
  const [farewell] = await once(socket, 'data');
  socket.end(REQUEST);
  await drained;

  expect(farewell).toMatch(/^HTTP\/1.1 408 .*connection: close.*braid-unread: true/s);
  expect(handle).toHaveBeenCalledTimes(earlier);
});

it('answers the connections that were waiting when it began to drain', async () => {
  const listener = await listen(
    createServer((_, response) => response.end()),
    anyPort,
  );
  const sockets = Array.from({ length: 20 }, () => connect({ ...anyPort, port: listener.port }));
  sockets.forEach((socket) => socket.write(REQUEST));
  await new Promise((resolve) => process.nextTick(resolve));

  const [, ...replies] = await Promise.all([listener.drain(), ...sockets.map((socket) => text(socket))]);
  expect(replies.map((reply) => reply.slice(0, 12))).toEqual(Array(20).fill('HTTP/1.1 200'));
});

it('writes nothing into a connection that was upgraded', async () => {
  const server = createServer();
  const listener = await listen(server, anyPort);
  const socket = connect({ ...anyPort, port: listener.port });
  socket.write('GET / HTTP/1.1\r\nhost: a\r\nconnection: upgrade\r\nupgrade: websocket\r\n\r\n');
  await once(server, 'upgrade');
  expect(await Promise.all([text(socket), listener.drain(500)])).toEqual(['', undefined]);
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
