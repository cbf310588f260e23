import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { onTestFinished } from 'vitest';

export const REDIS_URL = process.env.TEST_REDIS_URL;
if (!REDIS_URL && process.env.TEST_REQUIRE_SERVERS === '1') throw new Error('TEST_REDIS_URL is not set.');

/** Settings that reach the real Redis, under keys of their own, over a link that can be cut and mended. */
export async function redisLink(keyPrefix = `braid-test-${randomUUID()}:`) {
  const url = new URL(REDIS_URL);
  const target = { host: url.hostname, port: Number(url.port || 6379) };
  const sockets = new Set();
  let isCut = false;
  const server = createServer((near) => {
    if (isCut) return near.destroy();
    const far = connect(target);
    for (const socket of [near, far]) sockets.add(socket.on('error', () => {}));
    near.pipe(far).pipe(near);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');

  const cut = () => ((isCut = true), sockets.forEach((socket) => socket.destroy()));
  onTestFinished(() => (cut(), server.close()));
  url.host = `127.0.0.1:${server.address().port}`;
  return { redis: { url: url.href, keyPrefix, timeoutMs: 10_000 }, cut, mend: () => (isCut = false) };
}
