import { LATENCY_BOUNDS_MS } from '@braid/registry-client';
import { GraphQLError } from 'graphql';
import { expect, it, onTestFinished, vi } from 'vitest';
import { assembleEngine } from '../src/gateway.js';
import { loadConfig } from '../src/index.js';
import { RequestContext } from '../src/request/context.js';
import { faults, hold, silent, startGraph, startSubgraphs } from './support/graph.js';
import { shop } from './support/shop.js';
import { subscribe } from './support/subscribers.js';

const eventually = (check) => vi.waitFor(check, 20_000);
const total = (numbers) => numbers.reduce((sum, each) => sum + each, 0);
const failWith = (code) => () => Promise.reject(new GraphQLError('No.', { extensions: { code } }));

/** A graph whose reports are kept. `summary` stops the gateway, and adds them up by operation name. */
async function reporting(definitions, { registry, ...settings } = {}, options = {}) {
  const reports = [];
  const graph = await startGraph(
    definitions,
    { registry: { usageMs: 600_000, ...registry }, ...settings },
    { reportUsage: async (report) => void reports.push(JSON.parse(JSON.stringify(report))), ...options },
  );
  const entries = () => reports.flatMap(({ operations, continued = [] }) => [...operations, ...continued]);
  async function summary() {
    await graph.gateway.stop();
    for (const { count, outcomes } of reports.flatMap(({ operations }) => operations)) {
      expect(total(outcomes.latency)).toBe(count);
      expect(outcomes.errors).toBeLessThanOrEqual(count);
    }
    const sums = {};
    for (const { name, count, outcomes } of entries()) {
      const sum = (sums[name] ??= {});
      const add = (key, amount) => amount && (sum[key] = (sum[key] ?? 0) + amount);
      add('requests', count);
      add('errors', outcomes.errors);
      for (const { code, count } of outcomes.errorCodes) add(code, count);
      for (const subgraph of outcomes.subgraphs) {
        add(subgraph.name, subgraph.fetches);
        add(`${subgraph.name} errors`, subgraph.errors);
        for (const { code, count } of subgraph.errorCodes) add(`${subgraph.name} ${code}`, count);
      }
    }
    return sums;
  }
  return { ...graph, reports, entries, summary };
}

it('reports what was used and by which client, with no value but those of enums', async () => {
  const sdl =
    'type Query { find(where: Where, text: String): Int, other: Int } input Where { mood: Mood, name: String, age: Int } enum Mood { UP, DOWN }';
  const { query, gateway, reports } = await reporting({ a: { sdl } }, { limits: { cost: 700 } });
  const headers = { 'apollographql-client-name': 'web', 'apollographql-client-version': '2' };
  for (const name of ['secret', 'hidden'])
    await query(`query Find($w: Where) { find(where: $w, text: "${name}") }`, { w: { mood: 'UP', name } }, headers);
  await gateway.stop();

  const latency = expect.any(Array);
  const fetches = { name: 'a', fetches: 2, durationMs: expect.any(Number), errors: 0, errorCodes: [], latency };
  const operation = {
    id: expect.stringMatching(/^\w{32}$/),
    name: 'Find',
    kind: 'query',
    text: 'query Find($w: Where, $_1: String!) {\n  find(where: $w, text: $_1)\n}',
    client: { name: 'web', version: '2' },
    count: 2,
    cost: 1,
    coordinates:
      'Where Query Query.find Int Query.find(where:) Query.find(text:) String Where.mood Mood Mood.UP Where.name'.split(
        ' ',
      ),
    outcomes: { errors: 0, errorCodes: [], latency, subgraphs: [fetches] },
  };
  expect(reports).toEqual([{ id: expect.any(String), limits: { cost: 700, listSize: 10 }, operations: [operation] }]);
});

it('reports nothing as used by a request that was refused', async () => {
  const sdl = `type Query { posts(first: Int, mood: Mood): [Post] @listSize(slicingArguments: ["first"]) }
    type Post { id: ID, legacy: Int } enum Mood { UP, DOWN }`;
  const { query, summary, entries } = await reporting({ a: { sdl } });
  await query('query Refused { posts(first: 1000000) { legacy } }');
  await query('query Mixed { posts(first: 1000000, mood: DOWN) { id } }');
  await query('query Mixed { posts(first: 1, mood: UP) { id } }');

  expect(await summary()).toMatchObject({ Refused: { COST_ESTIMATED_TOO_EXPENSIVE: 1 }, Mixed: { requests: 2 } });
  const [refused, mixed] = entries();
  expect(refused.coordinates).toEqual([]);
  expect(mixed.coordinates.filter((each) => each.startsWith('Mood.'))).toEqual(['Mood.UP']);
});

it('keeps no graph in the trace of a request that is never counted', async () => {
  const { sdl } = await startSubgraphs({ a: { sdl: 'type Query { a: Int } type Subscription { tick: Int }' } });
  const options = { supergraph: sdl, config: await loadConfig({ env: {} }), logger: silent };
  const { live, execute } = await assembleEngine(options, (cleanUp) =>
    onTestFinished(async () => void (await cleanUp())),
  );
  const context = new RequestContext('1', {});
  await execute(live.current, { query: 'subscription { tick }' }, { method: 'POST', canSubscribe: true }, context);
  expect(Object.keys(context.trace.admitted)).toEqual(['cost', 'variables']);
});

it('withholds the text when told to, and still tells operations apart', async () => {
  const { query, summary, entries } = await reporting(shop().definitions, { registry: { sendText: false } });
  for (const text of ['{ products(first: 1) { id } }', '{ products(first: 2) { id } }', '{ reviewCount }'])
    await query(text);
  await summary();
  expect(entries().map(({ count, text }) => [count, text])).toEqual([
    [2, undefined],
    [1, undefined],
  ]);
});

it('counts errors by code, once for each request, and against the subgraph that had them', async () => {
  const { definitions } = shop();
  Object.assign(definitions.reviews.resolvers.Product, { stars: failWith('NO_STARS'), critic: failWith('said "x"') });
  const { query, users, summary } = await reporting(definitions);
  await query('query Fine { products { maker { bio } } }');
  await query('mutation Write { star(id: "p1") { title } }');
  for (let times = 0; times < 2; times++) await query('query Stars { products { stars critic { id } } }');
  await users.stop();
  await query('query Down { whoAmI reviewCount }');

  expect(await summary()).toEqual({
    Fine: { requests: 1, products: 1, users: 1 },
    Write: { requests: 1, reviews: 1, products: 1 },
    Stars: {
      ...{ requests: 2, errors: 2, NO_STARS: 2, UNKNOWN: 2, products: 2 },
      ...{ reviews: 2, 'reviews errors': 2, 'reviews NO_STARS': 2, 'reviews UNKNOWN': 2 },
    },
    Down: {
      ...{ requests: 1, errors: 1, SUBGRAPH_UNAVAILABLE: 1, reviews: 1 },
      ...{ users: 1, 'users errors': 1, 'users SUBGRAPH_UNAVAILABLE': 1 },
    },
  });
});

it('counts rejected requests under their operation, and sends no text of an invalid one', async () => {
  const rateLimit = { enabled: true, capacity: 10, refillPerSecond: 0.001 };
  const context = ({ req }) => (req.headers['x-bad'] ? failWith('UNAUTHENTICATED')() : {});
  const { query, post, summary, entries } = await reporting(
    shop().definitions,
    { limits: { cost: 15 }, rateLimit },
    { context },
  );
  const list = 'query List($n: Int) { products(first: $n) { id } }';
  await query(list);
  await query(list);
  await query(list, { n: 'secret' });
  await query(list, {}, { 'x-bad': 'yes' });
  await query('query Costly { products { maker { id } } }');
  await query('query Typo { product(id: "secret") { nothing } }');
  await query('{ "secret');
  await post({ query: '{ reviewCount }', operationName: 'a secret' });
  await post({ extensions: { persistedQuery: { version: 1, sha256Hash: 'a'.repeat(64) } } });

  expect(await summary()).toEqual({
    List: { requests: 4, errors: 3, RATE_LIMITED: 1, BAD_USER_INPUT: 1, UNAUTHENTICATED: 1, products: 1 },
    Costly: { requests: 1, errors: 1, COST_ESTIMATED_TOO_EXPENSIVE: 1 },
    Typo: { requests: 1, errors: 1, GRAPHQL_VALIDATION_FAILED: 1 },
    null: { requests: 2, errors: 2, GRAPHQL_PARSE_FAILED: 1, OPERATION_RESOLUTION_FAILURE: 1 },
  });
  expect(entries().map(({ cost, text }) => [cost, text !== undefined])).toEqual([
    [10, true],
    [undefined, true],
    [undefined, false],
    [undefined, false],
  ]);
  expect(JSON.stringify(entries())).not.toContain('secret');
});

it("puts a request's time in its bucket, and gives the slow subgraph its share", async () => {
  const { query, reviews, summary, entries } = await reporting(shop().definitions);
  reviews.intercept = (_request, _response, answer) => void setTimeout(answer, 110);
  const began = performance.now();
  await query('{ product(id: "p1") { stars } }');
  const elapsed = performance.now() - began;
  await summary();

  const [{ latency, subgraphs }] = entries().map(({ outcomes }) => outcomes);
  const lowerBound = LATENCY_BOUNDS_MS[latency.indexOf(1) - 1];
  expect(lowerBound).toBeGreaterThanOrEqual(100);
  expect(lowerBound).toBeLessThan(elapsed);
  expect(subgraphs.find(({ name }) => name === 'reviews').durationMs).toBeGreaterThan(100);
  expect(total(subgraphs.map(({ durationMs }) => durationMs))).toBeLessThan(elapsed);
});

it.each([
  ['no plugin', []],
  ['a plugin', [{ requestDidStart: async () => ({}) }]],
])('counts a batch, a query on a WebSocket and the errors of a deferred part, with %s', async (_, plugins) => {
  const { definitions } = shop();
  definitions.reviews.resolvers.Product.stars = failWith('LATE');
  const { url, post, summary } = await reporting(definitions, {}, { plugins });
  const query = 'query Deferred { product(id: "p1") { id ... @defer { stars } } }';
  const deferred = await post({ query }, { accept: 'multipart/mixed;deferSpec=20220824' });
  expect(await deferred.text()).toContain('"incremental"');
  await post([{ query: 'query Batched { reviewCount }' }, { query: 'query Invalid { nothing }' }]);
  const { received } = subscribe(url, 'query Socket { reviewCount }');
  await eventually(() => expect(received).toHaveLength(1));

  expect(await summary()).toEqual({
    Deferred: { requests: 1, errors: 1, LATE: 1, products: 1, reviews: 1, 'reviews errors': 1, 'reviews LATE': 1 },
    Batched: { requests: 1, reviews: 1 },
    Invalid: { requests: 1, errors: 1, GRAPHQL_VALIDATION_FAILED: 1 },
    Socket: { requests: 1, reviews: 1 },
  });
});

it.each(['graphql-ws', 'graphql-sse'])('goes on reporting a %s subscription after it is counted', async (client) => {
  const { definitions, events, product } = shop();
  const { url, products, entries, summary } = await reporting(definitions, { registry: { usageMs: 10 } });
  const { received } = subscribe(url, 'subscription Renamed { renamed { stars } }', { client });
  await eventually(() => expect([events.listenerCount('renamed'), entries().length]).toEqual([1, 1]));
  for (const id of ['p1', 'p2']) events.emit('renamed', product(id));
  await eventually(() => expect(received).toHaveLength(2));
  for (const socket of products.sockets.clients) socket.terminate();
  await eventually(() => expect(received).toHaveLength(3));

  const [code] = faults(received[2]);
  expect(await summary()).toEqual({ Renamed: { requests: 1, errors: 1, [code]: 1, reviews: 2 } });
});

it('loses nothing of a request that is running while a report is sent', async () => {
  const sdl = 'type Query { find(mood: Mood): Int } enum Mood { UP }';
  const definitions = { a: { sdl }, b: { sdl: 'type Query { quick: Int }' } };
  const { query, a, entries, reports, summary } = await reporting(definitions, { registry: { usageMs: 10 } });
  const held = hold(a);
  const running = query('query Slow($mood: Mood) { find(mood: $mood) quick }', { mood: 'UP' });
  await eventually(() => expect(entries()).toHaveLength(1));
  held.release();
  await running;

  expect(await summary()).toEqual({ Slow: { requests: 1, a: 1, b: 1 } });
  expect(reports.flatMap(({ operations }) => operations)[0].coordinates).toContain('Mood.UP');
});

it('sends a failed report again unchanged, and drops one that is rejected', async () => {
  const sent = [];
  const failures = [new Error('Down.'), Object.assign(new Error('Invalid.'), { status: 400 })];
  const reportUsage = async (report) => {
    sent.push(structuredClone(report));
    if (sent.length === 1) await query('query Second { reviewCount }');
    if (failures.length > 0) throw failures.shift();
  };
  const { query } = await reporting(shop().definitions, { registry: { usageMs: 10 } }, { reportUsage });
  await query('query First { __typename }');
  await eventually(() => expect(sent.flatMap(({ operations }) => operations)).toHaveLength(3));
  expect(sent[1]).toEqual(sent[0]);
  expect(sent.flatMap(({ operations }) => operations.map(({ name }) => name))).toEqual(['First', 'First', 'Second']);
});

it('keeps the count exact, and the entries bounded, in a flood of distinct operations', async () => {
  const { post, summary, entries } = await reporting(shop().definitions, { limits: { batch: 20_000 } });
  // Each has a name of its own and no document, which is the cheapest way to be rejected.
  await post(Array.from({ length: 10_050 }, (_, serial) => ({ operationName: `Q${serial}` })));
  const sums = await summary();
  expect(entries()).toHaveLength(10_001);
  expect(sums['(other)'].requests).toBe(50);
  expect(total(entries().map(({ count }) => count))).toBe(10_050);
});
