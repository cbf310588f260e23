import { once } from 'node:events';
import { createServer } from 'node:http';
import { listen } from '@braid/runtime';
import { expect, onTestFinished, it, vi } from 'vitest';
import { faults, hold, serve, startGraph, startSubgraphs } from './support/graph.js';
import { listenApart } from './support/ports.js';
import { shop } from './support/shop.js';
import { startSubgraph } from './support/subgraph.js';

const STARS = '{ products(first: 2) { title stars } }';
const STAR = 'mutation { star(id: "p1") { stars } }';
const unavailable = (_, response) => response.writeHead(503).end('<h1>Down at http://10.1.2.3/</h1>');

it.each([
  ['an error page', 'SUBGRAPH_UNAVAILABLE', unavailable],
  [
    'a page that is not found',
    'SUBGRAPH_UNAVAILABLE',
    (_, response) => response.writeHead(404).end('<h1>http://10.1.2.3/</h1>'),
  ],
  ['a closed socket', 'SUBGRAPH_UNAVAILABLE', (_, response) => response.destroy()],
  ['JSON that is cut off', 'SUBGRAPH_INVALID_REPLY', (_, response) => response.end('{"data":{"_entities":[{"st')],
  [
    'a list that is too short',
    'SUBGRAPH_INVALID_REPLY',
    (_, response) => response.end('{"data":{"_entities":[{"stars":2}]}}'),
  ],
  ['a body that never ends', 'SUBGRAPH_TIMEOUT', (_, response) => response.write('{"data":')],
  ['a reply that is too large', 'SUBGRAPH_REPLY_TOO_LARGE', (_, response) => response.end(' '.repeat(20_000))],
])("costs only the subgraph's own fields to get %s", async (_, code, intercept) => {
  const timeoutMs = code === 'SUBGRAPH_TIMEOUT' ? 100 : 30_000;
  const { query, reviews } = await startGraph(shop().definitions, {
    fetch: { maxReplyBytes: 10_000 },
    subgraphs: { reviews: { timeoutMs } },
  });
  reviews.intercept = intercept;
  const reply = await query(STARS);

  expect(reply.data.products).toEqual([
    { title: 'Lamp', stars: null },
    { title: 'Desk', stars: null },
  ]);
  expect(faults(reply)).toEqual([`${code} products.0.stars`, `${code} products.1.stars`]);
  expect(reply.errors[0].extensions).toEqual({ code, serviceName: 'reviews' });
  expect(JSON.stringify(reply)).not.toMatch(/http:|127\.0|<h1>/);
});

it("strips a subgraph's stack trace", async () => {
  const { query, reviews } = await startGraph(shop().definitions);
  reviews.intercept = (_, response) =>
    response.writeHead(401).end('{"errors":[{"message":"No.","extensions":{"code":"NOPE","stacktrace":["at x"]}}]}');
  expect((await query('{ reviewCount }')).errors).toEqual([
    {
      message: 'No.',
      locations: [{ line: 1, column: 3 }],
      path: ['reviewCount'],
      extensions: { code: 'NOPE', serviceName: 'reviews' },
    },
  ]);
});

it('starts while a subgraph is down', async () => {
  const { sdl, subgraphs } = await startSubgraphs(shop().definitions);
  await subgraphs.users.stop();
  const reply = await (await serve(sdl)).query('{ reviewCount whoAmI }');
  expect([reply.data, faults(reply)]).toEqual([{ reviewCount: 3, whoAmI: null }, ['SUBGRAPH_UNAVAILABLE whoAmI']]);
});

it('sends a query again, and a mutation never', async () => {
  const { query, reviews } = await startGraph(shop().definitions);
  const failOnce = () => (reviews.intercept = (_, response) => ((reviews.intercept = undefined), response.destroy()));
  failOnce();
  expect(await query('{ reviewCount }')).toEqual({ data: { reviewCount: 3 } });
  failOnce();
  expect(faults(await query(STAR))).toEqual(['SUBGRAPH_UNAVAILABLE star']);
  expect(reviews.requests).toHaveLength(3);
});

it.each([
  ['says that it did not read it', { 'braid-unread': 'true' }, [], 2],
  ['may have read it', {}, ['SUBGRAPH_UNAVAILABLE star'], 1],
])('sends a mutation on after a 408 only if it is safe: one that %s', async (_, headers, expected, requests) => {
  const { query, reviews } = await startGraph(shop().definitions);
  reviews.intercept = (_, response) => ((reviews.intercept = undefined), response.writeHead(408, headers).end());
  expect(faults(await query(STAR))).toEqual(expected);
  expect(reviews.requests).toHaveLength(requests);
});

it('holds retries to their budget', async () => {
  const { query, reviews } = await startGraph(shop().definitions, {
    fetch: { retries: 1, retryRatio: 0, breaker: { failures: 1000 } },
  });
  reviews.intercept = unavailable;
  for (let sent = 0; sent < 30; sent++) await query('{ reviewCount }');
  expect(reviews.requests).toHaveLength(30 + 20);
});

it('leaves alone a subgraph that keeps failing, and finds it again', async () => {
  const failing = async (openMs) => {
    const graph = await startGraph(shop().definitions, { fetch: { retries: 0, breaker: { failures: 2, openMs } } });
    graph.reviews.intercept = unavailable;
    for (let sent = 0; sent < 2; sent++) await graph.query('{ reviewCount }');
    graph.reviews.intercept = undefined;
    return graph;
  };
  const open = await failing(600_000);
  expect(faults(await open.query('{ reviewCount }'))).toEqual(['SUBGRAPH_CIRCUIT_OPEN reviewCount']);
  expect(open.reviews.requests).toHaveLength(2);

  const closing = await failing(20);
  await vi.waitFor(
    async () => expect(await closing.query('{ reviewCount }')).toEqual({ data: { reviewCount: 3 } }),
    10_000,
  );
});

it('takes a mutation to another replica when one refuses the connection', async () => {
  const { definitions } = shop();
  const { sdl, subgraphs } = await startSubgraphs(definitions);
  const stopped = await startSubgraph('reviews', definitions.reviews);
  await stopped.stop();
  const { query } = await serve(sdl, { subgraphs: { reviews: { url: [stopped.url, subgraphs.reviews.url] } } });
  for (const stars of [2, 3, 4]) expect(await query(STAR)).toEqual({ data: { star: { stars } } });
});

it('goes back to a replica that has restarted as soon as the other leaves, whatever its breaker says', async () => {
  const { sdl, subgraphs } = await startSubgraphs(shop().definitions);
  const server = createServer((_, response) => response.end('{"data":{"star":{"stars":9}}}'));
  const first = await listenApart(server);
  await first.drain();
  const { query } = await serve(sdl, {
    subgraphs: { reviews: { url: [`${first.origin}/graphql`, subgraphs.reviews.url] } },
    fetch: { breaker: { failures: 1, openMs: 600_000 } },
  });
  for (const stars of [2, 3]) expect(await query(STAR)).toEqual({ data: { star: { stars } } });

  const restarted = await listen(server, { host: '127.0.0.1', port: first.port });
  onTestFinished(() => restarted.drain(0));
  await subgraphs.reviews.stop(10_000);
  for (const stars of [9, 9]) expect(await query(STAR)).toEqual({ data: { star: { stars } } });
});

it('cancels the query of a client that leaves, but not its mutation', async () => {
  const { post, reviews, query } = await startGraph(shop().definitions, { fetch: { timeoutMs: 600_000 } });
  const abandon = async (query) => {
    const held = hold(reviews);
    const leaving = new AbortController();
    const reply = post({ query }, {}, { signal: leaving.signal }).catch(() => {});
    const response = await held.arrived;
    leaving.abort();
    await reply;
    return { response, release: held.release };
  };

  const { response } = await abandon('{ reviewCount }');
  if (!response.destroyed) await once(response, 'close');
  const mutation = await abandon(STAR);
  await query('{ whoAmI }');
  expect(mutation.response.destroyed).toBe(false);
  mutation.release();
});

it('sheds what it has no room for, and then serves again', async () => {
  const { post, query, reviews } = await startGraph(shop().definitions, { overload: { requests: 1 } });
  const held = hold(reviews);
  const running = query('{ reviewCount }');
  await held.arrived;

  const shed = await post({ query: '{ whoAmI }' });
  expect([shed.status, shed.headers.get('retry-after'), faults(await shed.json())]).toEqual([503, '1', ['OVERLOADED']]);
  held.release();
  await running;
  expect((await post({ query: '{ whoAmI }' })).status).toBe(200);
});
