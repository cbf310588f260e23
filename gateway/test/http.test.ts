import { request } from 'node:http';
import { json } from 'node:stream/consumers';
import { serverAudits } from 'graphql-http';
import { expect, it } from 'vitest';
import { faults, hold, startGraph } from './support/graph.js';
import { shop } from './support/shop.js';

const FORM = { 'content-type': 'application/x-www-form-urlencoded' };
const RENAME = 'mutation { rename(id: "p1", title: "Torch") { title } }';
const get = (url, query, headers) => fetch(`${url}?${new URLSearchParams({ query })}`, { headers });

it('passes all 61 audits of graphql-http', async () => {
  const { url } = await startGraph(shop().definitions);
  const results = await Promise.all(serverAudits({ url }).map(({ fn }) => fn()));
  expect(results.filter(({ status }) => status !== 'ok').map(({ name, reason }) => `${name}: ${reason}`)).toEqual([]);
  expect(results).toHaveLength(61);
});

it('takes a query by GET, as a form and as application/graphql', async () => {
  const { url, post } = await startGraph(shop().definitions);
  const replies = await Promise.all([
    get(url, '{ reviewCount }'),
    post(
      `${new URLSearchParams({ query: 'query ($on: Boolean!) { reviewCount @include(if: $on) }', variables: '{"on":true}' })}`,
      FORM,
    ),
    post('\uFEFF{ reviewCount }', { 'content-type': 'application/graphql; charset=UTF-8' }),
  ]);
  for (const reply of replies) expect(await reply.json()).toEqual({ data: { reviewCount: 3 } });
});

it('answers a client that offers to upgrade to HTTP/2', async () => {
  const { url } = await startGraph(shop().definitions);
  const headers = { 'content-type': 'application/graphql', connection: 'Upgrade, HTTP2-Settings', upgrade: 'h2c' };
  const reply = await new Promise((resolve) =>
    request(url, { method: 'POST', headers }, resolve).end('{ reviewCount }'),
  );
  expect(await json(reply)).toEqual({ data: { reviewCount: 3 } });
});

it('runs no mutation that any web page could have sent', async () => {
  const { url, post, products } = await startGraph(shop().definitions);
  const replies = await Promise.all([
    get(url, RENAME),
    post(`${new URLSearchParams({ query: RENAME })}`, FORM),
    post({ query: RENAME }, { 'content-type': 'text/plain' }),
  ]);
  expect(replies.map(({ status }) => status)).toEqual([405, 405, 415]);
  expect(products.requests).toEqual([]);
});

it('asks a GET for a preflight header once cookies are forwarded', async () => {
  const { url } = await startGraph(shop().definitions, { headers: { forward: ['cookie'] } });
  expect(faults(await (await get(url, '{ reviewCount }')).json())).toEqual(['CSRF_PREVENTED']);
  expect((await get(url, '{ reviewCount }', { 'apollo-require-preflight': 'true' })).status).toBe(200);
});

it('answers each operation of a batch on its own', async () => {
  const { post } = await startGraph(shop().definitions);
  const replies = await (await post([{ query: '{ reviewCount }' }, { query: '{ nothing }' }])).json();
  expect(replies[0]).toEqual({ data: { reviewCount: 3 } });
  expect(faults(replies[1])).toEqual(['GRAPHQL_VALIDATION_FAILED']);
});

it('gives CORS headers to listed origins alone', async () => {
  const { url, post } = await startGraph(shop().definitions, { cors: { origins: ['https://app.example'] } });
  const allowed = async (reply) => (await reply).headers.get('access-control-allow-origin');
  const preflight = (origin) => fetch(url, { method: 'OPTIONS', headers: { origin } });
  expect(await allowed(preflight('https://app.example'))).toBe('https://app.example');
  expect(await allowed(post({ query: '{ reviewCount }' }, { origin: 'https://app.example' }))).toBe(
    'https://app.example',
  );
  expect(await allowed(preflight('https://other.example'))).toBeNull();
  expect(await allowed(post({ query: '{ reviewCount }' }, { origin: 'https://other.example' }))).toBeNull();
});

it('passes down only the token and the request id by default', async () => {
  const { post, reviews } = await startGraph(shop().definitions);
  const reply = await post(
    { query: '{ reviewCount }' },
    { authorization: 'Bearer a', cookie: 'b=c', 'x-user-id': '1' },
  );
  const {
    host,
    connection,
    accept,
    'content-type': type,
    'content-length': length,
    ...passed
  } = reviews.requests[0].headers;
  expect(passed).toEqual({ authorization: 'Bearer a', 'x-request-id': reply.headers.get('x-request-id') });
});

it('passes headers both ways by rule, and keeps every cookie', async () => {
  const { post, reviews, users } = await startGraph(shop().definitions, {
    headers: { forward: ['x-app-*', 'te'], return: ['set-cookie'] },
    subgraphs: { reviews: { headers: { set: { 'x-app-key': 'ours' } } } },
  });
  for (const subgraph of [reviews, users]) {
    subgraph.intercept = (_, response, answer) => {
      response.setHeader('set-cookie', [`${subgraph.name}=1`, `${subgraph.name}2=2`]).setHeader('x-secret', 'a');
      return answer();
    };
  }
  const reply = await post(
    { query: '{ reviewCount whoAmI }' },
    { 'x-app-tenant': 't', 'x-app-key': 'theirs', te: 'trailers' },
  );

  expect(reviews.requests[0].headers).toMatchObject({ 'x-app-tenant': 't', 'x-app-key': 'ours' });
  expect(reviews.requests[0].headers.te).toBeUndefined();
  expect(reply.headers.getSetCookie().sort()).toEqual(['reviews2=2', 'reviews=1', 'users2=2', 'users=1']);
  expect(reply.headers.get('x-secret')).toBeNull();
});

it('answers a running request before it stops', async () => {
  const { url, gateway, query, reviews } = await startGraph(shop().definitions);
  expect((await fetch(new URL('/health/ready', url))).status).toBe(200);
  const held = hold(reviews);
  const reply = query('{ reviewCount }');
  await held.arrived;

  const stopped = gateway.stop();
  held.release();
  expect(await reply).toEqual({ data: { reviewCount: 3 } });
  await stopped;
  await expect(fetch(new URL('/health/live', url))).rejects.toThrow('fetch failed');
});
