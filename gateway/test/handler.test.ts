import { createServer } from 'node:http';
import { gzipSync } from 'node:zlib';
import { listen } from '@braid/runtime';
import express from 'express';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { createGateway, loadConfig } from '../src/index.js';
import { scratchFile } from './support/files.js';
import { faults, hold, silent, startSubgraphs } from './support/graph.js';
import { shop } from './support/shop.js';
import { subscribe } from './support/subscribers.js';

const COUNT = { data: { reviewCount: 3 } };
const BODY = JSON.stringify({ query: '{ reviewCount }' });

/** Mounts a gateway in the app that `appOf` makes. */
async function mount(appOf, options = {}) {
  const { definitions, ...store } = shop();
  const { sdl, subgraphs } = await startSubgraphs(definitions);
  const gateway = await createGateway({ supergraph: sdl, logger: silent, ...options });
  const server = createServer(appOf(gateway.handler)).on('upgrade', gateway.upgrade);
  const { origin, drain } = await listen(server, { host: '127.0.0.1', port: 0 });
  onTestFinished(() => gateway.stop().then(() => drain(0)));
  const post = (path, body = BODY, headers = {}) =>
    fetch(origin + path, { method: 'POST', body, headers: { 'content-type': 'application/json', ...headers } });
  return { ...store, ...subgraphs, gateway, origin, post };
}

const underPrefix = (handler) => (request, response) => {
  request.url = request.url.slice('/api'.length);
  handler(request, response);
};

it.each([
  ['node:http', (handler) => handler, '/graphql', {}],
  ['node:http, which strips a prefix', underPrefix, '/api/graphql', {}],
  ['Express, under a prefix', (handler) => express().use('/api', handler), '/api/graphql', {}],
  ['Express, at its mount path', (handler) => express().use('/graphql', express.json(), handler), '/graphql', {}],
  ['Express, as a route', (handler) => express().all('/v1/gql', handler), '/v1/gql', { paths: { graphql: '/v1/gql' } }],
])('serves queries, @defer, subscriptions and GraphiQL in %s', async (_, appOf, path, options) => {
  const { origin, post, events, product } = await mount(appOf, options);
  const url = origin + path;
  expect(await (await post(path)).json()).toEqual(COUNT);
  expect(await (await fetch(`${url}?query={reviewCount}`)).json()).toEqual(COUNT);
  const deferred = JSON.stringify({ query: '{ product(id: "p1") { id ... @defer { stars } } }' });
  expect(await (await post(path, deferred, { accept: 'multipart/mixed' })).text()).toMatch(
    /"hasNext":true[^]*"stars":1/,
  );

  const subscribers = ['graphql-ws', 'graphql-sse'].map((client) =>
    subscribe(url, 'subscription { renamed { stars } }', { client }),
  );
  await vi.waitFor(() => {
    events.emit('renamed', product('p2'));
    expect(subscribers.map(({ received }) => received[0])).toEqual(Array(2).fill({ data: { renamed: { stars: 2 } } }));
  }, 10_000);

  const page = await (await fetch(url, { headers: { accept: 'text/html' } })).text();
  const script = await fetch(new URL(/<script[^>]* src="([^"]+)"/.exec(page)[1], url), { method: 'HEAD' });
  expect(script.headers.get('content-type')).toContain('javascript');
});

describe('behind a body parser', () => {
  const limits = { bodyBytes: 200 };
  const LARGE = JSON.stringify({ query: '{ reviewCount }'.padEnd(200) });

  it("takes what each of Express's has read, within its own limits", async () => {
    const appOf = (handler) =>
      express()
        .use('/parsed', express.json(), express.urlencoded({ extended: true }), handler)
        .use('/text', express.text({ type: '*/*' }), handler)
        .use('/raw', express.raw({ type: '*/*' }), handler);
    const { post } = await mount(appOf, { limits });
    const as = (type) => ({ 'content-type': `application/${type}` });
    for (const path of ['/parsed', '/text', '/raw']) {
      const send = async (...request) => (await post(path, ...request)).json();
      expect(await send(BODY)).toEqual(COUNT);
      expect(await send(`[${BODY}]`)).toEqual([COUNT]);
      expect(await send(gzipSync(BODY), { 'content-encoding': 'gzip' })).toEqual(COUNT);
      expect(await send('{ reviewCount }', as('graphql'))).toEqual(COUNT);
      expect(await send('query={reviewCount}', as('x-www-form-urlencoded'))).toEqual(COUNT);
      expect(faults(await send('query=mutation{mustFail}', as('x-www-form-urlencoded')))).toEqual([
        'METHOD_NOT_ALLOWED',
      ]);
      expect(faults(await send(LARGE))).toEqual(['BODY_TOO_LARGE']);
      expect(faults(await send(''))).toEqual(['BAD_REQUEST']);
    }
  });

  it('answers, and does not wait, when the body was read and not kept', async () => {
    const { post } = await mount(
      (handler) => (request, response) => request.resume().on('end', () => handler(request, response)),
    );
    expect((await post('/graphql')).status).toBe(500);
    const upload = { 'content-type': 'multipart/form-data; boundary=x', 'apollo-require-preflight': 'true' };
    expect((await post('/graphql', '--x--', upload)).status).toBe(500);
  });
});

it("leaves other paths to the app, and keeps what the app's middleware set", async () => {
  const signIn = (request, response, next) => {
    request.user = 'ada';
    response.vary('Origin').cookie('a', 'b');
    next();
  };
  const context = vi.fn(({ req }) => ({ user: req.user }));
  const appOf = (handler) =>
    express()
      .use(signIn, handler)
      .get('/about', (_, response) => response.send('About'));
  const { origin } = await mount(appOf, { context });
  expect(await (await fetch(`${origin}/about`)).text()).toBe('About');
  const { headers } = await fetch(`${origin}/graphql?query={reviewCount}`);
  expect([headers.get('vary'), headers.get('set-cookie')]).toEqual(['accept, authorization, Origin', 'a=b; Path=/']);
  expect(context.mock.results.map(({ value }) => value)).toEqual([{ user: 'ada' }]);
});

it('lets a running request end when it is stopped, and begins no other', async () => {
  const { gateway, post, products, origin } = await mount((handler) => handler);
  const { received } = subscribe(`${origin}/graphql`, 'subscription { renamed { id } }');
  await vi.waitFor(() => expect(gateway.status().subscriptions.subscribers).toBe(1), 10_000);
  const { arrived, release } = hold(products);
  const running = post('/graphql', JSON.stringify({ query: '{ product(id: "p1") { stars } }' }));
  await arrived;

  const stopped = gateway.stop();
  expect(faults(await (await post('/graphql')).json())).toEqual(['SHUTTING_DOWN']);
  expect((await fetch(`${origin}/health/ready`)).status).toBe(503);
  release();
  expect(await (await running).json()).toEqual({ data: { product: { stars: 1 } } });
  await stopped;
  expect(received.map(faults)).toEqual([['SUBSCRIPTION_INTERRUPTED']]);
});

it('takes a loaded config, and rejects options that it would ignore', async () => {
  const { sdl } = await startSubgraphs({ a: { sdl: 'type Query { a: Int }' } });
  const supergraph = scratchFile('supergraph.graphql', sdl);
  const config = await loadConfig({ env: { BRAID_SUPERGRAPH: supergraph, BRAID_ADMIN_PORT: '0' } });
  const gateway = await createGateway({ config, logger: silent });
  onTestFinished(gateway.stop);
  expect(await (await fetch(`${gateway.adminUrl}/status`)).json()).toEqual(gateway.status());

  await expect(createGateway({})).rejects.toThrow('createGateway needs "supergraph"');
  await expect(createGateway({ supergraph, contxt() {} })).rejects.toThrow('there is no setting named "contxt"');
  await expect(createGateway({ supergraph, tls: { certFile: 'a', keyFile: 'b' } })).rejects.toThrow(
    '"tls" would be ignored',
  );
});
