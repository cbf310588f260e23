import { describe, expect, it, vi } from 'vitest';
import { faults, hold, serve, silent, startSubgraphs } from './support/graph.js';
import { REDIS_URL, redisLink } from './support/redis.js';

const KEY = 'a-shared-key-for-tests';
const LINK = `extend schema @link(url: "https://specs.apollo.dev/federation/v2.12",
  import: ["@key", "@cacheTag", "@inaccessible", "@context", "@fromContext", "@external"])`;
const book = (id) => ({ id, shelf: { code: `s${id}` }, title: `Book ${id}` });
const answer = () => 'yes';

const DEFINITIONS = {
  'book-list': {
    federation: 1,
    sdl: `${LINK}
      type Query {
        book(id: ID! = 1): Book @cacheTag(format: "book-{$args.id}") @cacheTag(format: "books")
        find(where: Where = { topic: { name: "any" } }, site: String = "eu" @inaccessible): String
          @cacheTag(format: "find-{$args.site}-{$args.where.topic.name}-{$args.where.order}")
        some(ids: [ID]): String @cacheTag(format: "some-{$args.ids}")
        typo(id: ID): String @cacheTag(format: "typo-{$args.di}")
        books: [Book], motto: String
      }
      input Where { topic: Topic, order: Order = NEW }  input Topic { name: String }  enum Order { NEW, OLD }
      type Book @key(fields: "id shelf { code }") { id: ID!, shelf: Shelf!, title: String }
      type Shelf { code: String! @federation__shareable }`,
    resolvers: {
      Query: {
        book: (_, { id }) => book(id),
        books: () => ['1', '2'].map(book),
        ...{ find: answer, some: answer, typo: answer, motto: answer },
      },
    },
  },
  reviews: {
    federation: 1,
    sdl: `${LINK}
      type Book @key(fields: "id shelf { code }")
        @cacheTag(format: "book-{$key.id}") @cacheTag(format: "shelf-{$key.shelf.code}") {
        id: ID!, shelf: Shelf!, stars: Int
      }
      type Shelf { code: String! @federation__shareable }`,
    resolvers: { Book: { stars: () => 5 } },
  },
};
const byTag = (tag, subgraph = 'book-list') => ({ kind: 'cache_tag', subgraphs: [subgraph], cache_tag: tag });

async function startCached(redis = {}, definitions = DEFINITIONS, options = {}) {
  const { sdl, subgraphs } = await startSubgraphs(definitions);
  for (const subgraph of Object.values(subgraphs))
    subgraph.intercept = (_, response, answer) => (response.setHeader('cache-control', 'public, max-age=60'), answer());

  async function start(cache = { enabled: true, invalidationKey: KEY }) {
    const { gateway, query, url } = await serve(sdl, { cache, redis, adminPort: 0 }, options);
    const send = (body, headers = { authorization: KEY }, origin = gateway.adminUrl) =>
      fetch(new URL('/invalidation', origin), { method: 'POST', headers, body: JSON.stringify(body) });
    const invalidate = async (...requests) => expect((await send(requests)).status).toBe(200);

    /** Runs a query, and gives the names of the subgraphs that it reached. */
    async function reached(text, variables) {
      for (const subgraph of Object.values(subgraphs)) subgraph.requests.length = 0;
      expect((await query(text, variables)).errors).toBeUndefined();
      return Object.keys(subgraphs).filter((name) => subgraphs[name].requests.length > 0);
    }
    return { url, query, send, invalidate, reached };
  }
  return { subgraphs, start, ...(await start()) };
}

describe.each(['memory', 'Redis'])('in %s', (place) => {
  const test = it.skipIf(place === 'Redis' && !REDIS_URL);
  const open = async () => await startCached(place === 'Redis' ? (await redisLink()).redis : {});

  test('tags a root fetch with its arguments, however they are given', async () => {
    const { reached, invalidate } = await open();
    for (const [tag, text, variables] of [
      ['book-7', '{ book(id: 7) { title } }'],
      ['books', '{ book(id: 8) { title } }'],
      ['book-1', '{ book { title } }'],
      ['book-10', '{ a: book(id: 9) { title } b: book(id: "10") { title } }'],
      ['book-12345678901234567890', '{ book(id: 12345678901234567890) { title } }'],
      ['book-x', 'query ($representations: ID!) { book(id: $representations) { title } }', { representations: 'x' }],
      ['book-3', 'query ($id: ID = 3) { book(id: $id) { title } }'],
      ['book-1', 'query ($id: ID) { book(id: $id) { id } }'],
      ['find-eu-any-NEW', '{ find }'],
      ['find-eu-art-OLD', 'query ($n: String) { find(where: { topic: { name: $n }, order: OLD }) }', { n: 'art' }],
      ['find-eu-law-NEW', 'query ($w: Where) { find(where: $w) }', { w: { topic: { name: 'law' } } }],
      ['find-eu--', '{ find(where: { order: null }) }'],
    ]) {
      await reached(text, variables);
      await invalidate(byTag('book-other'), byTag(tag, 'reviews'));
      expect(await reached(text, variables), text).toEqual([]);
      await invalidate(byTag(tag));
      expect(await reached(text, variables), text).toEqual(['book-list']);
    }
  });

  test('tags each entity with its key', async () => {
    const { reached, invalidate, subgraphs } = await open();
    await reached('{ books { stars } }');
    for (const [tag, id] of [
      ['book-2', '2'],
      ['shelf-s1', '1'],
    ]) {
      await invalidate(byTag(tag, 'reviews'));
      expect(await reached('{ books { stars } }')).toEqual(['reviews']);
      expect(subgraphs.reviews.representations()).toMatchObject([{ id }]);
    }
  });

  test('invalidates by subgraph, and by any type that an entry holds', async () => {
    const { reached, invalidate } = await open();
    const both = async () => [await reached('{ books { stars } }'), await reached('{ motto }')];
    await both();
    for (const [request, expected] of [
      [{ kind: 'subgraph', subgraph: 'reviews' }, [['reviews'], []]],
      [{ kind: 'subgraph', subgraph: 'book-list' }, [['book-list'], ['book-list']]],
      [{ kind: 'type', subgraph: 'reviews', type: 'Book' }, [['reviews'], []]],
      [{ kind: 'type', subgraph: 'book-list', type: 'Shelf' }, [['book-list'], []]],
      [{ kind: 'type', subgraph: 'book-list', type: 'Query' }, [['book-list'], ['book-list']]],
      [byTag('Book', 'reviews'), [[], []]],
    ]) {
      await invalidate(request);
      expect(await both(), JSON.stringify(request)).toEqual(expected);
    }
  });
});

it.skipIf(!REDIS_URL)('invalidates for every gateway that shares Redis, and says so when Redis is down', async () => {
  const { redis, cut } = await redisLink();
  const { start, invalidate, send } = await startCached(redis);
  const other = await start();
  await other.reached('{ book { title } }');
  expect(await other.reached('{ book { title } }')).toEqual([]);
  await invalidate(byTag('book-1'));
  expect(await other.reached('{ book { title } }')).toEqual(['book-list']);

  cut();
  const response = await send([byTag('book-1')]);
  expect([response.status, faults(await response.json())]).toEqual([503, ['CACHE_UNAVAILABLE']]);
});

it('does not cache a fetch whose tag cannot be filled in, and warns once', async () => {
  const warn = vi.fn();
  const { reached } = await startCached({}, DEFINITIONS, { logger: Object.assign(Object.create(silent), { warn }) });
  for (const text of ['{ some(ids: [1]) }', '{ typo(id: 1) }']) {
    await reached(text);
    expect(await reached(text)).toEqual(['book-list']);
  }
  expect(warn.mock.calls.flatMap(([{ format }]) => format ?? [])).toEqual(['some-{$args.ids}', 'typo-{$args.di}']);
});

it('takes only the configured key, and only on the admin port', async () => {
  const { start, send, reached, url } = await startCached();
  const all = [{ kind: 'subgraph', subgraph: 'book-list' }];
  await reached('{ motto }');
  for (const headers of [{}, { authorization: 'wrong' }, { authorization: `Bearer ${KEY}x` }])
    expect((await send(all, headers)).status).toBe(401);
  expect((await send(all, undefined, url)).status).toBe(404);
  expect(await reached('{ motto }')).toEqual([]);
  expect((await send(all, { authorization: `Bearer ${KEY}` })).status).toBe(200);
  expect(await reached('{ motto }')).toEqual(['book-list']);

  const keyless = await start({ enabled: true });
  for (const authorization of ['', 'Bearer ', 'undefined', 'Bearer undefined', KEY])
    expect((await keyless.send(all, { authorization })).status).toBe(401);
});

it('names what is wrong with a request, and carries out no part of it', async () => {
  const { start, send, reached } = await startCached();
  const valid = { kind: 'subgraph', subgraph: 'book-list' };
  await reached('{ motto }');
  for (const [body, cause] of [
    [valid, 'must be a list'],
    [[valid, { kind: 'entity' }], '[1].kind'],
    [[valid, { kind: 'type', subgraph: 'reviews', type: 'Book', key: { id: 1 } }], '"key"'],
    [[valid, byTag('books', 'nobody')], 'no subgraph "nobody"'],
    [[valid, { kind: 'type', subgraph: 'reviews', type: 'Boko' }], '"Boko"'],
  ]) {
    const response = await send(body);
    expect([response.status, (await response.json()).errors[0].message]).toEqual([400, expect.stringContaining(cause)]);
  }
  expect(await reached('{ motto }')).toEqual([]);

  const uncached = await start({ invalidationKey: KEY });
  expect((await (await uncached.send([valid])).json()).errors[0].message).toContain('cache.enabled');
});

describe('@fromContext values', () => {
  const definitions = {
    shops: {
      federation: 1,
      sdl: `${LINK} type Query { shop(currency: String!): Shop }
        type Shop @key(fields: "id") @context(name: "shop") { id: ID!, currency: String!, item: Item }
        type Item @key(fields: "id") { id: ID!, price(currency: String @fromContext(field: "$shop { currency }")): String }`,
      resolvers: {
        Query: { shop: (_, { currency }) => ({ id: currency, currency, item: { id: 'i1' } }) },
        Item: { price: (_, { currency }) => `5 ${currency}` },
      },
    },
  };
  const priceIn = async (query, currency) =>
    (await query('query ($currency: String!) { shop(currency: $currency) { item { price } } }', { currency })).data.shop
      .item.price;

  it('are part of the key in the cache', async () => {
    const { query, subgraphs } = await startCached({}, definitions);
    for (const currency of ['EUR', 'USD', 'EUR', 'USD']) expect(await priceIn(query, currency)).toBe(`5 ${currency}`);
    expect(subgraphs.shops.representations()).toHaveLength(2);
  });

  it('keep apart fetches that are in flight together', async () => {
    const { sdl, subgraphs } = await startSubgraphs(definitions);
    const { query } = await serve(sdl);
    const held = hold(subgraphs.shops, (request) => request.query.includes('_entities'));
    const prices = Promise.all(['EUR', 'USD'].map((currency) => priceIn(query, currency)));
    await vi.waitFor(() => expect(subgraphs.shops.representations()).toHaveLength(2), 20_000);
    held.release();
    expect(await prices).toEqual(['5 EUR', '5 USD']);
  });
});
