import { createClient } from 'graphql-ws';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { WebSocket } from 'ws';
import { hold, startGraph } from './support/graph.js';
import { recordingLogger } from './support/recording-logger.js';
import { shop } from './support/shop.js';
import { subscribe } from './support/subscribers.js';

const eventually = (check) => vi.waitFor(check, 20_000);

describe('connectionParams', () => {
  const forward = ['authorization', 'x-user-id', 'x-locale'];

  /** The forwarded headers that a mutation over a WebSocket reaches its subgraph with. */
  async function forwardedBy({ url, reviews }, connectionParams, headers = {}) {
    class Socket extends WebSocket {
      constructor(address, protocol) {
        super(address, protocol, { headers });
      }
    }
    const client = createClient({ url: url.replace('http', 'ws'), webSocketImpl: Socket, connectionParams });
    onTestFinished(() => client.dispose());
    await client.iterate({ query: 'mutation { star(id: "p1") { id } }' }).next();
    return forward.map((name) => reviews.requests.at(-1).headers[name]);
  }

  it('gives only the token, and logs each other name once without its value', async () => {
    const { logger, warnings } = recordingLogger();
    const graph = await startGraph(shop().definitions, { headers: { forward } }, { logger });
    for (const params of [
      { authorization: 'Bearer t', 'x-user-id': 'admin' },
      { authToken: 't', 'X-User-Id': 'admin' },
      { headers: { Authorization: 'Bearer t', 'x-user-id': 'admin' } },
    ]) {
      expect(await forwardedBy(graph, params)).toEqual(['Bearer t', undefined, undefined]);
    }
    expect(warnings).toEqual([[{ header: 'x-user-id' }, expect.stringContaining('headers.fromConnectionParams')]]);
  });

  it.each(['X-Locale', 'x-loc*'])('gives a header listed as %s, unless the upgrade request has it', async (name) => {
    const graph = await startGraph(shop().definitions, { headers: { forward, fromConnectionParams: [name] } });
    const params = { 'x-locale': 'fr', 'x-user-id': 'admin' };
    expect(await forwardedBy(graph, params)).toEqual([undefined, undefined, 'fr']);
    expect(await forwardedBy(graph, params, { 'x-locale': 'de', 'x-user-id': 'u1' })).toEqual([undefined, 'u1', 'de']);
  });

  it('logs a bounded number of names', async () => {
    const { logger, warnings } = recordingLogger();
    const graph = await startGraph(shop().definitions, {}, { logger });
    await forwardedBy(graph, Object.fromEntries(Array.from({ length: 300 }, (_, at) => [`x-${at}`, 'a'])));
    expect(warnings).toHaveLength(100);
  });
});

describe('a header that is passed up', () => {
  function giveSessions(subgraph) {
    const next = subgraph.intercept ?? ((_request, _response, answer) => answer());
    subgraph.intercept = (request, response, answer) => {
      response.setHeader('x-session', `s${subgraph.requests.length}`).setHeader('cache-control', 'public, max-age=60');
      return next(request, response, answer);
    };
  }
  const sessionsOf = (replies) => replies.map(({ headers }) => headers.get('x-session')).sort();

  it.each([
    ['by name', { headers: { return: ['x-session'] } }],
    ['by a pattern', { headers: { return: ['x-*'] } }],
    ["by the subgraph's own rule", { subgraphs: { reviews: { headers: { return: ['x-session'] } } } }],
  ])('%s keeps overlapping callers from sharing a request', async (_, settings) => {
    const { post, reviews, gateway } = await startGraph(shop().definitions, { adminPort: 0, ...settings });
    const held = hold(reviews);
    giveSessions(reviews);
    const replies = [1, 2, 3].map(() => post({ query: '{ reviewCount }' }));
    await eventually(async () =>
      expect(await (await fetch(`${gateway.adminUrl}/metrics`)).text()).toContain('braid_requests_in_flight 3\n'),
    );
    held.release();
    expect(sessionsOf(await Promise.all(replies))).toEqual(['s1', 's2', 's3']);
  });

  it.each(['{ reviewCount }', '{ product(id: "p1") { stars } }'])('keeps %s out of every cache', async (query) => {
    const { url, reviews } = await startGraph(shop().definitions, {
      headers: { return: ['x-session'] },
      cache: { enabled: true },
    });
    giveSessions(reviews);
    const replies = [await fetch(`${url}?query=${query}`), await fetch(`${url}?query=${query}`)];
    expect(sessionsOf(replies)).toEqual(['s1', 's2']);
    expect(replies[0].headers.get('cache-control')).toMatch(/^(private|no-store)/);
  });

  it('leaves the cache on for replies that do not have it', async () => {
    const { query, reviews } = await startGraph(shop().definitions, {
      headers: { return: ['x-other'] },
      cache: { enabled: true },
    });
    giveSessions(reviews);
    for (let sent = 0; sent < 2; sent++) expect(await query('{ reviewCount }')).toEqual({ data: { reviewCount: 3 } });
    expect(reviews.requests).toHaveLength(1);
  });
});

describe('a stream that opens with current state', () => {
  async function* stock() {
    yield { stock: 7 };
    await new Promise(() => {});
  }
  const definitions = {
    ...shop().definitions,
    stock: { sdl: 'type Subscription { stock: Int }', resolvers: { Subscription: { stock: { subscribe: stock } } } },
  };

  it.each([
    ['by default', {}],
    ['when only another subgraph shares', { subgraphs: { products: { subscriptions: { share: true } } } }],
  ])('reaches every subscriber %s', async (_, settings) => {
    const { url, gateway } = await startGraph(definitions, settings);
    for (const client of ['graphql-ws', 'graphql-sse']) {
      const { received } = subscribe(url, 'subscription { stock }', { client });
      await eventually(() => expect(received).toEqual([{ data: { stock: 7 } }]));
    }
    expect(gateway.status().subscriptions).toEqual({ upstreams: 2, subscribers: 2 });
  });
});
