import { describe, expect, it, vi } from 'vitest';
import { faults, serve, startSubgraphs } from './support/graph.js';
import { REDIS_URL, redisLink } from './support/redis.js';
import { shop } from './support/shop.js';
import { subscribe } from './support/subscribers.js';

const TITLE = '{ product(id: "p1") { title } }';
const rename = (title) => `mutation { rename(id: "p1", title: "${title}") { id } }`;
const titleAt = async ({ query }) => (await query(TITLE)).data.product.title;
const eventually = (check) => vi.waitFor(check, 20_000);

/** Has a subgraph send `Cache-Control`, and whatever `advise` says under `extensions.cache`. */
function mark(subgraph, control = 'public, max-age=60', advise = () => undefined) {
  subgraph.intercept = (request, response, answer) => {
    const end = response.setHeader('cache-control', control).end.bind(response);
    response.end = (json) => end(JSON.stringify({ ...JSON.parse(json), extensions: { cache: advise(request) } }));
    return answer();
  };
}

async function cachedShop(redis) {
  const { definitions, ...data } = shop();
  const { sdl, subgraphs } = await startSubgraphs(definitions);
  const start = (settings) => serve(sdl, { cache: { enabled: true }, redis, adminPort: 0, ...settings });
  return { ...data, ...subgraphs, start, ...(await start()) };
}

describe.each(['memory', 'Redis'])('in %s', (place) => {
  const test = it.skipIf(place === 'Redis' && !REDIS_URL);
  const open = async () => await cachedShop(place === 'Redis' ? (await redisLink()).redis : {});

  test('asks only for the entities that it lacks, whoever is asking', async () => {
    const { query, reviews, gateway } = await open();
    mark(reviews);
    await query('{ product(id: "p2") { stars } }');
    const { data } = await query('{ products { stars } }', {}, { authorization: 'ada' });
    expect(data.products).toEqual([{ stars: 1 }, { stars: 2 }, { stars: 3 }]);
    expect(reviews.representations().map(({ id }) => id)).toEqual(['p2', 'p1', 'p3']);
    const metrics = await (await fetch(`${gateway.adminUrl}/metrics`)).text();
    expect(metrics).toContain('braid_cache_hits_total{subgraph="reviews"} 1\n');
    expect(metrics).toContain('braid_cache_misses_total{subgraph="reviews"} 3\n');
  });

  test('serves what it has when the subgraph fails, with errors at the rest', async () => {
    const { query, reviews } = await open();
    mark(reviews);
    await query('{ product(id: "p2") { stars } }');
    await reviews.stop();
    const reply = await query('{ products { stars } }');
    expect(reply.data.products).toEqual([{ stars: null }, { stars: 2 }, { stars: null }]);
    expect(faults(reply)).toEqual(['SUBGRAPH_UNAVAILABLE products.0.stars', 'SUBGRAPH_UNAVAILABLE products.2.stars']);
  });

  test('shares nothing that is not marked as public', async () => {
    const { query, users, reviews } = await open();
    for (const control of ['private, max-age=60', 'max-age=60', 'public, max-age=60, no-cache', 'public']) {
      mark(users, control);
      for (const authorization of ['a', 'b'])
        expect((await query('{ whoAmI }', {}, { authorization })).data.whoAmI).toBe(authorization);
    }
    mark(reviews, undefined, () => ({ entities: { _entities: [null, []] } }));
    for (let asked = 0; asked < 2; asked++) await query('{ products(first: 2) { stars } }');
    expect(reviews.representations().map(({ id }) => id)).toEqual(['p1', 'p2', 'p1']);
  });

  test('drops what a mutation has tagged, or all of its subgraph if it tags nothing', async () => {
    const graph = await open();
    const { products, query } = graph;
    mark(products, undefined, ({ query }) => ({
      tags: query.match(/p\d/),
      invalidate: query.includes('"A"') ? ['p1'] : undefined,
    }));
    const readBoth = async () => [
      await titleAt(graph),
      (await query('{ product(id: "p2") { title } }')).data.product.title,
    ];

    await readBoth();
    await query(rename('A'));
    expect([await readBoth(), products.requests.length]).toEqual([['A', 'Desk'], 4]);
    await query(rename('B'));
    expect([await readBoth(), products.requests.length]).toEqual([['B', 'Desk'], 7]);
  });

  test('never stores a read that a write overtook', async () => {
    const graph = await open();
    const held = new Promise((resolve) => (graph.products.intercept = (_, response) => resolve(response)));
    const slow = titleAt(graph);
    const response = await held;
    mark(graph.products);
    await graph.query(rename('A'));
    response.setHeader('cache-control', 'public, max-age=60').end('{"data":{"product":{"title":"Lamp"}}}');
    expect([await slow, await titleAt(graph)]).toEqual(['Lamp', 'A']);
  });

  test("hears of changes through a subgraph's feed, and serves nothing while that is lost", async () => {
    const graph = await open();
    const { products, product } = graph;
    mark(products, undefined, () => ({ tags: ['p1'], feed: '/changes' }));
    const cached = () =>
      eventually(async () => {
        const before = products.requests.length;
        await titleAt(graph);
        expect(products.requests.length).toBe(before);
      });
    let feed;
    products.onGet = (_, response) => (feed = response).write(':\n\n');

    await cached();
    product('p1').title = 'A';
    feed.write('data: ["p1"]\n\n');
    await eventually(async () => expect(await titleAt(graph)).toBe('A'));
    await cached();
    product('p1').title = 'B';
    feed.end();
    await eventually(async () => expect(await titleAt(graph)).toBe('B'));
  });
});

it('joins an event with fresh data', async () => {
  const { url, query, products, reviews, events, product } = await cachedShop();
  mark(reviews);
  await query('{ product(id: "p1") { stars } }');
  const { received } = subscribe(url, 'subscription { renamed { stars } }');
  await fetch(reviews.url, { method: 'POST', body: JSON.stringify({ query: 'mutation { star(id: "p1") { id } }' }) });
  await eventually(() => expect([products.sockets.clients.size, events.listenerCount('renamed')]).toEqual([1, 1]));
  events.emit('renamed', product('p1'));
  await eventually(() => expect(received).toEqual([{ data: { renamed: { stars: 2 } } }]));
});

it.skipIf(!REDIS_URL)(
  'shares entries and invalidations between gateways, and outdates them all after an outage',
  async () => {
    const link = await redisLink();
    const one = await cachedShop(link.redis);
    const two = await one.start();
    mark(one.products);
    expect([await titleAt(one), await titleAt(one), await titleAt(two), one.products.requests.length]).toEqual([
      'Lamp',
      'Lamp',
      'Lamp',
      1,
    ]);
    await two.query(rename('A'));
    expect(await titleAt(one)).toBe('A');

    link.cut();
    await two.query(rename('B'));
    expect(await titleAt(one)).toBe('B');
    link.mend();
    await eventually(async () =>
      expect(await (await fetch(`${one.gateway.adminUrl}/metrics`)).text()).toContain('braid_redis_up 1'),
    );
    expect(await titleAt(one)).toBe('B');
  },
);

describe('a GET', () => {
  const get = ({ url }, query, headers) => fetch(`${url}?${new URLSearchParams({ query })}`, { headers });
  const control = async (graph, query) => (await get(graph, query)).headers.get('cache-control');

  it('has the strictest policy of its fetches', async () => {
    const graph = await cachedShop();
    const passing = await graph.start({ cache: {}, httpCache: { passLifetimes: true } });
    mark(graph.products, 'public, max-age=60');
    mark(graph.reviews, 'max-age=20, public');
    mark(graph.users, 'private, max-age=5');

    expect(await control(graph, '{ products { stars } }')).toBe('public, max-age=0, must-revalidate');
    expect(await control(graph, '{ products { stars } }')).toBe('public, max-age=0, must-revalidate');
    expect(await control(passing, '{ products { stars } }')).toBe('public, max-age=20, must-revalidate');
    expect(await control(passing, '{ reviewCount whoAmI }')).toBe('private, max-age=5, must-revalidate');
    mark(graph.reviews, 'public, max-age=20', () => ({ entities: { _entities: [[], null, []] } }));
    expect(await control(passing, '{ products { stars } }')).toBe('private, max-age=20, must-revalidate');
    graph.users.intercept = undefined;
    expect(await control(passing, '{ reviewCount whoAmI }')).toBe('no-store');
    expect(await control(passing, '{ nothing }')).toBe('no-store');
  });

  it('gets 304 until its answer changes', async () => {
    const graph = await cachedShop();
    mark(graph.products);
    const { headers } = await get(graph, TITLE);
    expect(headers.get('vary')).toBe('accept, authorization');
    const again = async () => (await get(graph, TITLE, { 'if-none-match': `W/${headers.get('etag')}` })).status;
    expect(await again()).toBe(304);
    await graph.query(rename('A'));
    expect(await again()).toBe(200);
  });
});
