import { once } from 'node:events';
import { createServer, request as httpRequest, type RequestListener } from 'node:http';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { createRouter, listen, readBody, type BodyOptions, type RouteHandler } from '../src/index.js';

async function serve(listener: RequestListener) {
  const server = await listen(createServer(listener), { host: '127.0.0.1', port: 0 });
  onTestFinished(() => server.drain(100));
  return server.origin;
}

describe('createRouter', () => {
  const says =
    (name: string): RouteHandler =>
    (_, response, { search }) =>
      void response.end(`${name}${search && ` ${search}`}`);
  const router = createRouter({
    routes: {
      '/a': says('any'),
      'POST /a': says('post'),
      'GET /files/*': says('files'),
      'GET /files/big/*': says('big'),
      'GET /files/index': says('index'),
      '/throws': () => JSON.parse('{'),
      '/rejects': () => Promise.reject(new RangeError()),
      '/fails-late': async (_, response) => {
        response.writeHead(200);
        throw new Error();
      },
    },
    fallback: says('fallback'),
    onError: (error, _, response) => response.writeHead(500).end((error as Error).name),
  });

  it.each([
    ['GET', '/a?x=1?2', 'any x=1?2'],
    ['POST', '/a', 'post'],
    ['GET', '/a/', 'fallback'],
    ['GET', '/files/x/y', 'files'],
    ['GET', '/files/big/x', 'big'],
    ['GET', '/files/index', 'index'],
    ['GET', '/files', 'fallback'],
    ['POST', '/files/x', 'fallback'],
    ['GET', '/throws', 'SyntaxError'],
    ['GET', '/rejects', 'RangeError'],
  ])('routes %s %s', async (method, path, expected) => {
    expect(await (await fetch((await serve(router)) + path, { method })).text()).toBe(expected);
  });

  it('closes the connection when the error cannot be sent', async () => {
    await expect(fetch(`${await serve(router)}/fails-late`)).rejects.toThrow('fetch failed');
  });
});

describe('readBody', () => {
  async function post(headers: object, more: Partial<BodyOptions> = {}) {
    const options = { maxBytes: 10, tooLarge: () => new Error('large'), interrupted: () => new Error('cut'), ...more };
    const outcome = vi.fn();
    const origin = await serve((request, response) => {
      void readBody(request, options)
        .then(String, (error) => error.message)
        .then((text) => (outcome(text), response.end()));
    });
    const request = httpRequest(origin, { method: 'POST', headers: { ...headers } }).on('error', () => {});
    request.flushHeaders();
    await once(request, 'socket');
    return { request, ends: (text: string) => vi.waitFor(() => expect(outcome).toHaveBeenCalledWith(text), 20_000) };
  }

  it('reads a body of exactly the limit', async () => {
    const { request, ends } = await post({});
    request.write('01234');
    request.end('56789');
    await ends('0123456789');
  });

  it('rejects a large body before it ends, by its declared or its actual length', async () => {
    await (await post({ 'content-length': 11 })).ends('large');
    const { request, ends } = await post({});
    request.write('0123456789!');
    await ends('large');
  });

  it('returns what it took from the budget when the client leaves', async () => {
    let held = 0;
    const budget = { freeBytes: 2, take: (bytes: number) => (held += bytes), release: (n: number) => (held -= n) };
    const { request, ends } = await post({}, { budget });
    request.write('01234');
    await vi.waitFor(() => expect(held).toBe(5), 20_000);
    request.destroy();
    await ends('cut');
    expect(held).toBe(0);
  });
});
