import { once } from 'node:events';
import { request } from 'node:http';
import { connect } from 'node:net';
import { json } from 'node:stream/consumers';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, it, onTestFinished } from 'vitest';
import { hold, startGraph } from './support/graph.js';

const KEY = '@key(fields: "id")';
const SHOP = {
  products: {
    sdl: `type Query { product(id: ID!): Product }  type Product ${KEY} { id: ID! }`,
    resolvers: {
      Query: {
        product: (_, { id }, { response }) => (response.setHeader('cache-control', 'public, max-age=60'), { id }),
      },
    },
  },
  prices: {
    sdl: `type Product ${KEY} { id: ID!, offer: String }`,
    resolvers: {
      Product: {
        offer({ id }, _, { headers, response }) {
          if (id === 'broken') throw new Error('No price.');
          response.setHeader('cache-control', 'public, max-age=30');
          return `${id} for ${headers['x-tenant'] ?? 'anyone'}`;
        },
      },
    },
  },
};
const QUERY = 'query ($id: ID!) { product(id: $id) { offer } }';

/** Starts the shop. `together` writes its requests in one tick, so the gateway in this process reads them in one turn. */
async function startShop(settings) {
  const graph = await startGraph(SHOP, { errors: { mask: true }, ...settings });
  await graph.query(QUERY, { id: 'planned' });
  const { port } = new URL(graph.url);

  async function together(...requests) {
    const sockets = requests.map(() => connect(port, '127.0.0.1'));
    onTestFinished(() => sockets.forEach((socket) => socket.destroy()));
    await Promise.all(sockets.map((socket) => once(socket, 'connect')));
    // The server accepts one connection in each turn.
    for (let turns = 0; turns <= sockets.length; turns++) await nextTurn();
    return requests.map(({ id, method = 'POST', headers }, at) => {
      const search = new URLSearchParams({ query: QUERY, variables: JSON.stringify({ id }) });
      const sent = request(method === 'GET' ? `${graph.url}?${search}` : graph.url, {
        method,
        headers: { 'content-type': 'application/json', 'x-request-id': `request-${at}`, ...headers },
        createConnection: () => sockets[at],
      });
      sent.end(method === 'GET' ? undefined : JSON.stringify({ query: QUERY, variables: { id } }));
      const head = once(sent, 'response').then(([response]) => response);
      return { sent, head, result: head.then(json) };
    });
  }
  const resultsOf = async (...requests) => Promise.all((await together(...requests)).map(({ result }) => result));
  return { ...graph, together, resultsOf };
}

/** A masked error names the request under which it was logged, which shows how often the query was executed. */
const executionsIn = (results) => new Set(results.map(({ errors }) => errors[0].extensions.requestId)).size;

it('executes identical queries once, and counts the fetches for each', async () => {
  const { resultsOf, gateway } = await startShop({ adminPort: 0 });
  const results = await resultsOf({ id: 'broken' }, { id: 'broken' }, { id: 'broken' });
  expect(results.map(({ data }) => data)).toEqual(Array(3).fill({ product: { offer: null } }));
  expect(executionsIn(results)).toBe(1);
  expect(await (await fetch(`${gateway.adminUrl}/metrics`)).text()).toMatch(/subgraph="prices",outcome="errors"\} 3\n/);
});

it.each([
  ['sharing is off', { fetch: { shareInFlight: false } }],
  ['a subgraph may return a header', { subgraphs: { prices: { headers: { return: ['set-cookie'] } } } }],
])('executes each query by itself when %s', async (_, settings) => {
  const { resultsOf } = await startShop(settings);
  expect(executionsIn(await resultsOf({ id: 'broken' }, { id: 'broken' }))).toBe(2);
});

it('keeps apart queries that differ in a variable, or in a header that only a later subgraph gets', async () => {
  const { resultsOf } = await startShop({ subgraphs: { prices: { headers: { forward: ['x-tenant'] } } } });
  const as = (tenant) => ({ id: '1', headers: { 'x-tenant': tenant } });
  const results = await resultsOf(as('ann'), as('bo'), { id: '1' }, { id: '2' }, as('ann'));
  expect(results.map(({ data }) => data.product.offer)).toEqual([
    '1 for ann',
    '1 for bo',
    '1 for anyone',
    '2 for anyone',
    '1 for ann',
  ]);
});

it('gives each request the cache policy that it would have had alone', async () => {
  const { together } = await startShop({ httpCache: { passLifetimes: true } });
  const requests = await together({ id: '1' }, { id: '1', method: 'GET' });
  const heads = await Promise.all(requests.map(({ head }) => head));
  expect(heads.map(({ headers }) => headers['cache-control'])).toEqual([
    'no-store',
    'public, max-age=30, must-revalidate',
  ]);
});

it('answers the others when the first client leaves, and stops when the last one has', async () => {
  const { together, products } = await startShop();
  const leave = ({ sent, result }) => (sent.destroy(), result.catch(() => {}));

  const held = hold(products);
  const [first, second] = await together({ id: '1' }, { id: '1' });
  await held.arrived;
  await leave(first);
  held.release();
  expect(await second.result).toEqual({ data: { product: { offer: '1 for anyone' } } });

  const { arrived } = hold(products);
  const both = await together({ id: '2' }, { id: '2' });
  const fetch = await arrived;
  await Promise.all([once(fetch, 'close'), ...both.map(leave)]);
  expect(fetch.writableEnded).toBe(false);
});
