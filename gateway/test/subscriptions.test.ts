import { once } from 'node:events';
import { createClient } from 'graphql-ws';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { WebSocket } from 'ws';
import { faults, hold, startGraph } from './support/graph.js';
import { startProvider } from './support/provider.js';
import { shop } from './support/shop.js';
import { CLIENT_NAMES, subscribe } from './support/subscribers.js';

const RENAMED = 'subscription { renamed { title maker { seenBy } } }';
const SHARED = { subgraphs: { products: { subscriptions: { share: true } } } };
const eventually = (check) => vi.waitFor(check, 20_000);

async function liveShop(settings) {
  const { definitions, events, product } = shop();
  const graph = await startGraph(definitions, settings);
  return {
    ...graph,
    listeners: (count) => eventually(() => expect(events.listenerCount('renamed')).toBe(count)),
    subscribers: (count) => eventually(() => expect(graph.gateway.status().subscriptions.subscribers).toBe(count)),
    emit: (title) => events.emit('renamed', { ...product('p1'), title }),
  };
}

describe.each(CLIENT_NAMES)('%s', (client) => {
  it("gets events joined under the subscriber's identity, and leaves nothing behind", async () => {
    const { url, gateway, listeners, emit } = await liveShop();
    const { received, leave } = subscribe(url, RENAMED, { client, headers: { authorization: 'Bearer ada' } });
    await listeners(1);
    ['A', 'B'].forEach(emit);
    await eventually(() =>
      expect(received).toMatchObject(
        ['A', 'B'].map((title) => ({ data: { renamed: { title, maker: { seenBy: 'Bearer ada' } } } })),
      ),
    );

    leave();
    await listeners(0);
    expect(gateway.status().subscriptions).toEqual({ upstreams: 0, subscribers: 0 });
  });

  it('is told to subscribe again when the gateway stops', async () => {
    const { url, gateway, listeners } = await liveShop();
    const { received } = subscribe(url, RENAMED, { client });
    await listeners(1);
    await gateway.stop();
    await eventually(() =>
      expect(received[0].errors).toMatchObject([{ extensions: { code: 'SUBSCRIPTION_INTERRUPTED', retryable: true } }]),
    );
  });
});

describe.each(['ws', 'sse'])('a subgraph reached over %s', (transport) => {
  it('serves all anonymous subscribers with one upstream and one join, and each user with their own', async () => {
    const { url, users, listeners, subscribers, emit } = await liveShop({ subscriptions: { transport }, ...SHARED });
    const anonymous = [
      subscribe(url, RENAMED),
      subscribe(url, RENAMED),
      subscribe(url, RENAMED, { client: 'graphql-sse' }),
    ];
    const ada = subscribe(url, RENAMED, { headers: { authorization: 'ada' } });
    await subscribers(4);
    await listeners(2);
    anonymous.shift().leave();
    await subscribers(3);
    emit('A');

    const seenBy = ({ received }) => received.map(({ data }) => data.renamed.maker.seenBy);
    await eventually(() => expect([...anonymous, ada].map(seenBy)).toEqual([[null], [null], ['ada']]));
    expect(users.requests).toHaveLength(2);
  });

  it('ends in a retryable error when it goes away', async () => {
    const { url, products, listeners } = await liveShop({ subscriptions: { transport } });
    const { received } = subscribe(url, RENAMED);
    await listeners(1);
    await products.stop();
    const lost = [
      { errors: [{ extensions: { code: 'SUBSCRIPTION_INTERRUPTED', serviceName: 'products', retryable: true } }] },
    ];
    await eventually(() => expect(received).toMatchObject(lost));

    const late = subscribe(url, RENAMED);
    await eventually(() => expect(late.received).toMatchObject(lost));
  });
});

it('does not hide a gap when a subgraph closes its socket normally', async () => {
  const { url, products, listeners } = await liveShop();
  const { received } = subscribe(url, RENAMED);
  await listeners(1);
  products.sockets.clients.forEach((socket) => socket.close(1000));
  await eventually(() => expect(received.flatMap(faults)).toEqual(['SUBSCRIPTION_INTERRUPTED']));
  await listeners(0);
});

it('keeps the order of events whose joins end out of order', async () => {
  const { url, users, listeners, emit } = await liveShop();
  const { received } = subscribe(url, RENAMED);
  await listeners(1);
  const first = hold(users, () => users.requests.length === 1);
  ['A', 'B'].forEach(emit);
  await eventually(() => expect(users.requests).toHaveLength(2));
  first.release();
  await eventually(() => expect(received.map(({ data }) => data.renamed.title)).toEqual(['A', 'B']));
});

it('ends a stream when its token expires', async () => {
  const provider = await startProvider();
  const { url, listeners } = await liveShop();
  const { received } = subscribe(url, RENAMED, {
    headers: await provider.bearer({ exp: Math.ceil(Date.now() / 1000) + 1 }),
  });
  await eventually(() => expect(received.flatMap(faults)).toEqual(['TOKEN_EXPIRED']));
  await listeners(0);
});

it.each(['ws', 'sse'])('drops a %s client that has stopped reading, and keeps the others', async (way) => {
  const { url, listeners, subscribers, emit } = await liveShop({
    subscriptions: { bufferBytes: 2 ** 21, heartbeatMs: 600_000 },
    ...SHARED,
  });
  const query = 'subscription { renamed { title } }';
  const keen = subscribe(url, query);
  if (way === 'ws') {
    const socket = new WebSocket(url.replace('http', 'ws'), 'graphql-transport-ws');
    onTestFinished(() => socket.terminate());
    await once(socket, 'open');
    socket.send('{"type":"connection_init"}');
    socket.send(JSON.stringify({ type: 'subscribe', id: '1', payload: { query } }));
    socket.pause();
  } else {
    const stream = await fetch(`${url}?query=${query}`, { headers: { accept: 'text/event-stream' } });
    onTestFinished(() => stream.body.cancel());
  }
  await subscribers(2);
  await listeners(1);

  for (let sent = 1; sent <= 30; sent++) {
    emit('x'.repeat(2 ** 20));
    await vi.waitFor(() => expect(keen.received).toHaveLength(sent), { timeout: 20_000, interval: 5 });
  }
  await subscribers(1);
});

it('applies the limits to a WebSocket, and answers queries on it', async () => {
  const { url, subscribers } = await liveShop({ limits: { subscriptionsPerConnection: 1, depth: 3 } });
  const client = createClient({
    url: url.replace('http', 'ws'),
    webSocketImpl: WebSocket,
    lazy: false,
    retryAttempts: 0,
    onNonLazyError() {},
  });
  onTestFinished(() => client.dispose());
  const first = (query) =>
    client
      .iterate({ query })
      .next()
      .then(
        ({ value }) => value,
        (errors) => faults({ errors }),
      );

  expect(await first('{ reviewCount }')).toEqual({ data: { reviewCount: 3 } });
  expect(await first('{ a { b { c { d } } } }')).toEqual(['MAX_DEPTH_LIMIT']);
  void first(RENAMED);
  await subscribers(1);
  expect(await first(RENAMED)).toEqual(['SUBSCRIPTION_LIMIT_EXCEEDED']);
});

it('takes a WebSocket only from its own origin or a listed one', async () => {
  const { url } = await liveShop({ cors: { origins: ['https://app.example'] } });
  const opens = async (origin) => {
    const socket = new WebSocket(url.replace('http', 'ws'), 'graphql-transport-ws', { origin });
    return await once(socket, 'open').then(
      () => (socket.close(), true),
      ({ message }) => message,
    );
  };
  expect([
    await opens(new URL(url).origin),
    await opens('https://app.example'),
    await opens('https://other.example'),
  ]).toEqual([true, true, 'Unexpected server response: 403']);
});
