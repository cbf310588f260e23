import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { listen } from '@braid/runtime';
import { expect, it, onTestFinished } from 'vitest';
import { startGraph } from './support/graph.js';
import { shop } from './support/shop.js';

it('counts operations, fetches and breakers, with a bounded number of names', async () => {
  const { query, gateway, users, url } = await startGraph(shop().definitions, {
    adminPort: 0,
    fetch: { breaker: { failures: 1 } },
  });
  await users.stop();
  await query('query Mixed { reviewCount whoAmI }');
  await query('{ nothing }');
  for (let serial = 0; serial < 210; serial++) await query(`query Q${serial} { __typename }`);

  const lines = (await (await fetch(`${gateway.adminUrl}/metrics`)).text()).split('\n');
  expect(lines).toEqual(
    expect.arrayContaining([
      'braid_operations_total{kind="query",name="Mixed",outcome="errors"} 1',
      'braid_operations_total{kind="query",name="(other)",outcome="ok"} 11',
      'braid_rejections_total{code="GRAPHQL_VALIDATION_FAILED"} 1',
      'braid_subgraph_requests_total{subgraph="reviews",outcome="ok"} 1',
      'braid_subgraph_requests_total{subgraph="users",outcome="SUBGRAPH_UNAVAILABLE"} 1',
      'braid_breakers_open{subgraph="users"} 1',
    ]),
  );
  expect((await fetch(new URL('/metrics', url))).status).toBe(404);
});

it("carries a client's trace through to the subgraph", async () => {
  const spans = [];
  const server = createServer(async (request, response) => {
    spans.push(...(await json(request)).resourceSpans[0].scopeSpans[0].spans);
    response.end('{}');
  });
  const collector = await listen(server, { host: '127.0.0.1', port: 0 });
  onTestFinished(() => collector.drain(0));
  const { query, gateway, reviews } = await startGraph(shop().definitions, { tracing: { endpoint: collector.origin } });

  const [traceId, client] = ['a'.repeat(32), 'b'.repeat(16)];
  await query('{ reviewCount }', {}, { traceparent: `00-${traceId}-${client}-01` });
  await gateway.stop();
  expect(spans).toMatchObject([
    { name: 'fetch reviews', traceId, parentSpanId: spans[1].spanId },
    { name: 'graphql', traceId, parentSpanId: client },
  ]);
  expect(reviews.requests[0].headers.traceparent).toBe(`00-${traceId}-${spans[0].spanId}-01`);
});

it('explains a run to whoever has its registry token', async () => {
  const { gateway } = await startGraph(shop().definitions, { adminPort: 0, registry: { token: 'secret' } });
  const body = JSON.stringify({ query: '{ product(id: "p1") { maker { name } critic { name } } }', run: true });
  const explain = (token) =>
    fetch(`${gateway.adminUrl}/explain`, { method: 'POST', headers: { authorization: `Bearer ${token}` }, body });
  expect((await explain('guess')).status).toBe(401);

  const { steps, run } = await (await explain('secret')).json();
  const needs = steps.map(
    (step) => `${step.subgraph} at ${step.path.join('.')} after ${step.needs.map((id) => steps[id - 1].subgraph)}`,
  );
  expect(needs.sort()).toEqual([
    'products at  after ',
    'reviews at product after products',
    'users at product.critic after reviews',
    'users at product.maker after products',
  ]);
  expect(run.fetches.flatMap((fetch) => fetch.steps).sort()).toEqual([1, 2, 3, 4]);
  expect(run.result).toEqual({ data: { product: { maker: { name: 'Ada' }, critic: { name: 'Bo' } } } });
});
