import { describe, expect, it } from 'vitest';
import { loadConfig } from '../src/index.js';
import { networkOf } from '../src/request/client-address.js';
import { faults, serve, startGraph, startSubgraphs } from './support/graph.js';
import { startProvider } from './support/provider.js';
import { REDIS_URL, redisLink } from './support/redis.js';
import { shop } from './support/shop.js';

const rateLimit = { enabled: true, capacity: 25, refillPerSecond: 0.01 };
const COSTS_TEN = { query: '{ products { id } }' };
const remaining = async ({ post }, headers) => {
  const reply = await post(COSTS_TEN, headers);
  return reply.status === 200 ? Number(reply.headers.get('ratelimit-remaining')) : reply.status;
};

describe.each(['memory', 'Redis'])('in %s', (place) => {
  const test = it.skipIf(place === 'Redis' && !REDIS_URL);
  const settings = async () => ({ rateLimit, redis: place === 'Redis' ? (await redisLink()).redis : {} });

  test('takes the cost from the bucket, and says when to come back', async () => {
    const graph = await startGraph(shop().definitions, await settings());
    const first = await graph.post(COSTS_TEN);
    expect(first.headers.get('ratelimit')).toMatch(/^"cost";r=15;t=\d+$/);
    expect(Object.keys(await first.json())).toEqual(['data']);
    expect(await remaining(graph)).toBe(5);

    const refused = await graph.post(COSTS_TEN);
    expect([refused.status, faults(await refused.json())]).toEqual([429, ['RATE_LIMITED']]);
    expect(Number(refused.headers.get('retry-after'))).toBeGreaterThan(400);
    expect(graph.products.requests).toHaveLength(2);
  });

  test('gives each user a bucket, whatever their token', async () => {
    const { settings: provider, bearer } = await startProvider();
    const graph = await startGraph(shop().definitions, { ...(await settings()), auth: { jwt: [provider] } });
    const seen = [];
    for (const sub of ['a', 'b', 'a']) seen.push(await remaining(graph, await bearer({ sub })));
    expect([...seen, await remaining(graph)]).toEqual([15, 15, 5, 15]);
  });
});

it('charges for planning a large operation, once', async () => {
  const { post } = await startGraph(shop().definitions, {
    rateLimit: { ...rateLimit, capacity: 10_000 },
    limits: { planningMs: 50_000 },
  });
  const query = `{ ${Array.from({ length: 30 }, (_, at) => `p${at}: product(id: "p1") { id }`).join(' ')} }`;
  const left = async () => Number((await post({ query })).headers.get('ratelimit-remaining'));
  const [first, second] = [await left(), await left()];
  expect(10_000 - first).toBeGreaterThan(500);
  expect(first - second).toBeLessThanOrEqual(30);
});

it('believes a forwarded address only from a trusted proxy', async () => {
  const over = async (trustedProxies) => {
    const graph = await startGraph(shop().definitions, { rateLimit, trustedProxies });
    const seen = [];
    for (const from of ['192.0.2.1', '192.0.2.2', '192.0.2.9, 192.0.2.1'])
      seen.push(await remaining(graph, { 'x-forwarded-for': from }));
    return seen;
  };
  expect(await over([])).toEqual([15, 5, 429]);
  expect(await over(['127.0.0.0/8'])).toEqual([15, 15, 5]);
});

it('counts an IPv6 client by its /64', () => {
  expect(['2001:db8::1', '2001:DB8:0:0:ffff::2', '2001:db8:0:1::1', '::ffff:192.0.2.1'].map(networkOf)).toEqual([
    '2001:db8:0:0',
    '2001:db8:0:0',
    '2001:db8:0:1',
    '192.0.2.1',
  ]);
});

it.skipIf(!REDIS_URL)('shares buckets between gateways, and goes on in memory without Redis', async () => {
  const { sdl } = await startSubgraphs(shop().definitions);
  const { redis, cut } = await redisLink();
  const [one, two] = [await serve(sdl, { rateLimit, redis }), await serve(sdl, { rateLimit, redis })];
  expect([await remaining(one), await remaining(two), await remaining(one)]).toEqual([15, 5, 429]);
  cut();
  expect([await remaining(one), await remaining(one), await remaining(one)]).toEqual([15, 5, 429]);
});

it('is lifted by BRAID_RATE_LIMIT=off', async () => {
  expect((await loadConfig({ env: { BRAID_RATE_LIMIT: 'off' }, defaults: { rateLimit } })).rateLimit.enabled).toBe(
    false,
  );
});
