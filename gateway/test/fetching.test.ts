import { expect, it, vi } from 'vitest';
import { hold, startGraph } from './support/graph.js';
import { shop } from './support/shop.js';

it('has independent fetches in flight at the same time', async () => {
  const { query, users, reviews } = await startGraph(shop().definitions);
  const held = [hold(users), hold(reviews)];
  const reply = query('{ product(id: "p1") { stars maker { name } } }');

  // Neither answers until both have been asked, so a gateway that asked in turn would never end.
  await Promise.all(held.map(({ arrived }) => arrived));
  held.forEach(({ release }) => release());
  expect(await reply).toEqual({ data: { product: { stars: 1, maker: { name: 'Ada' } } } });
});

it('starts a step as soon as what it needs has come', async () => {
  const { query, users, reviews } = await startGraph(shop().definitions);
  const makers = hold(users, ({ query }) => query.includes('bio'));
  const reply = query('{ product(id: "p1") { maker { bio } critic { name } } }');

  await vi.waitFor(() => expect(users.requests).toHaveLength(2), 10_000);
  makers.release();
  expect(await reply).toEqual({ data: { product: { maker: { bio: null }, critic: { name: 'Bo' } } } });
  expect(reviews.requests).toHaveLength(1);
});

it('sends each entity once, in one request, for all the places that want it', async () => {
  const { query, users } = await startGraph(shop().definitions);
  const { data } = await query('{ products(first: 2) { maker { name } seller { name } } }');
  expect(data.products).toEqual([
    { maker: { name: 'Ada' }, seller: { name: 'Bo' } },
    { maker: { name: 'Ada' }, seller: { name: 'Ada' } },
  ]);
  expect(users.requests).toHaveLength(1);
  expect(
    users
      .representations()
      .map(({ id }) => id)
      .sort(),
  ).toEqual(['u1', 'u2']);
});

it('joins fetches of different fields into one request', async () => {
  const { query, users } = await startGraph(shop().definitions);
  expect(await query('{ product(id: "p1") { maker { name } seller { bio } } }')).toEqual({
    data: { product: { maker: { name: 'Ada' }, seller: { bio: 'Hi' } } },
  });
  expect(users.requests).toHaveLength(1);
});

/** Sends the requests while `subgraph` is held, and lets it answer once the gateway has taken them all. */
async function overlapping(graph, subgraph, requests) {
  const held = hold(subgraph);
  const replies = requests.map((send) => send());
  const metrics = async () => await (await fetch(`${graph.gateway.adminUrl}/metrics`)).text();
  await vi.waitFor(
    async () => expect(await metrics()).toContain(`braid_requests_in_flight ${requests.length}\n`),
    10_000,
  );
  await held.arrived;
  held.release();
  return await Promise.all(replies);
}

it('shares a query that is in flight, but never between users', async () => {
  const graph = await startGraph(shop().definitions, { adminPort: 0 });
  const ask = (authorization) => () => graph.query('{ whoAmI }', {}, { authorization });
  const replies = await overlapping(graph, graph.users, [ask('a'), ask('b'), ask('a')]);
  expect(replies.map(({ data }) => data.whoAmI)).toEqual(['a', 'b', 'a']);
  expect(graph.users.requests).toHaveLength(2);
});

it('never shares a mutation', async () => {
  const graph = await startGraph(shop().definitions, { adminPort: 0 });
  const star = () => graph.query('mutation { star(id: "p1") { stars } }');
  const replies = await overlapping(graph, graph.reviews, [star, star]);
  expect(replies.map(({ data }) => data.star.stars).sort()).toEqual([2, 3]);
});

it('does not give a writer the reply of a read that began before the write', async () => {
  const { query, products } = await startGraph(shop().definitions);
  const read = '{ product(id: "p1") { title } }';
  const stale = new Promise((resolve) => (products.intercept = (_, response) => resolve(response)));
  const slow = query(read);
  const response = await stale;
  products.intercept = undefined;

  await query('mutation { rename(id: "p1", title: "Torch") { id } }');
  expect(await query(read)).toEqual({ data: { product: { title: 'Torch' } } });
  response.end('{"data":{"product":{"title":"Lamp"}}}');
  expect(await slow).toEqual({ data: { product: { title: 'Lamp' } } });
});

it('keeps the prepared operations within their bound', async () => {
  const { query, gateway } = await startGraph(shop().definitions, { planCacheBytes: 100_000 });
  for (let serial = 0; serial < 40; serial++) await query(`{ count${serial}: reviewCount }`);
  const { documents, bytes } = gateway.status().prepared;
  expect(bytes).toBeLessThanOrEqual(100_000);
  expect(documents).toBeGreaterThan(1);
  expect(documents).toBeLessThan(40);
});

it('plans a large operation within a time limit', async () => {
  const large = `{ ${Array.from({ length: 40 }, (_, at) => `p${at}: product(id: "p2") { stars maker { name } }`).join(' ')} }`;
  const roomy = await startGraph(shop().definitions, { limits: { planningMs: 50_000 } });
  expect(Object.values((await roomy.query(large)).data)).toEqual(Array(40).fill({ stars: 2, maker: { name: 'Ada' } }));

  const hurried = await startGraph(shop().definitions, { limits: { planningMs: 1 } });
  expect((await hurried.query(large)).errors[0].message).toContain('limits.planningMs');
});
