import { ApolloClient, gql, HttpLink, InMemoryCache } from '@apollo/client';
import { Defer20220824Handler, GraphQL17Alpha9Handler } from '@apollo/client/incremental';
import { Client, fetchExchange } from '@urql/core';
import { expect, it, vi } from 'vitest';
import { hold, startGraph } from './support/graph.js';
import { shop } from './support/shop.js';

const QUERY = '{ products(first: 2) { id title ... @defer { stars ... @defer { critic { name } } } } }';
const OLD = 'multipart/mixed;deferSpec=20220824,application/json';
const NEW = 'multipart/mixed;incrementalSpec=v0.2,application/json';
const WHOLE = {
  products: [
    { title: 'Lamp', stars: 1, critic: { name: 'Bo' } },
    { title: 'Desk', stars: 2, critic: { name: 'Bo' } },
  ],
};

const apollo = (Handler) => (url, take) =>
  new ApolloClient({ link: new HttpLink({ uri: url }), cache: new InMemoryCache(), incrementalHandler: new Handler() })
    .watchQuery({ query: gql(QUERY) })
    .subscribe(({ data }) => data && take(data));

it.each([
  ['Apollo Client, deferSpec=20220824', apollo(Defer20220824Handler)],
  ['Apollo Client, incrementalSpec=v0.2', apollo(GraphQL17Alpha9Handler)],
  [
    'urql',
    (url, take) =>
      new Client({ url, exchanges: [fetchExchange] })
        .query(QUERY, {})
        .subscribe(({ data }) => take(structuredClone(data))),
  ],
])('%s gets the first part while a deferred subgraph has yet to answer', async (_, watch) => {
  const { url, reviews } = await startGraph(shop().definitions);
  const held = hold(reviews);
  const seen = [];
  watch(url, (data) => seen.push(data));

  await vi.waitFor(() => expect(seen[0]).toMatchObject({ products: [{ title: 'Lamp' }, { title: 'Desk' }] }), 20_000);
  expect(seen[0].products[0].stars).toBeUndefined();
  held.release();
  await vi.waitFor(() => expect(seen.at(-1)).toMatchObject(WHOLE), 20_000);
});

async function partsOf(reply) {
  return [...(await (await reply).text()).matchAll(/^\{.*\}/gm)].map(([json]) => JSON.parse(json));
}

it('gives one complete reply to a client that takes no parts, or when nothing is deferred', async () => {
  const { query, post } = await startGraph(shop().definitions);
  expect((await query(QUERY)).data).toMatchObject(WHOLE);
  const reply = await post(
    { query: 'query ($later: Boolean!) { ... @defer(if: $later) { reviewCount } }', variables: { later: false } },
    { accept: OLD },
  );
  expect(await reply.json()).toEqual({ data: { reviewCount: 3 } });
});

it('puts an error in the part that it belongs to, and ends only with the last', async () => {
  const { post, reviews } = await startGraph(shop().definitions);
  await reviews.stop();
  const query = '{ product(id: "p1") { title ... @defer(label: "a") { rank } } }';
  const errors = [expect.objectContaining({ path: ['product', 'rank'] })];
  const data = { product: { title: 'Lamp' } };

  expect(await partsOf(post({ query }, { accept: OLD }))).toEqual([
    { data, hasNext: true },
    { incremental: [{ path: ['product'], label: 'a', data: null, errors }], hasNext: false },
  ]);
  expect(await partsOf(post({ query }, { accept: NEW }))).toEqual([
    { data, pending: [{ id: '0', path: ['product'], label: 'a' }], hasNext: true },
    { completed: [{ id: '0', errors }], hasNext: false },
  ]);
});

it('puts the whole fragment in its part, though some of it came earlier, and defers nothing under a null', async () => {
  const { post } = await startGraph(shop().definitions);
  const query =
    '{ a: product(id: "p1") { id } none: product(id: "x") { ... @defer { stars } } ... @defer { a: product(id: "p1") { id stars } } }';
  expect(await partsOf(post({ query }, { accept: OLD }))).toEqual([
    { data: { a: { id: 'p1' }, none: null }, hasNext: true },
    { incremental: [{ path: [], data: { a: { id: 'p1', stars: 1 } } }], hasNext: false },
  ]);
});
