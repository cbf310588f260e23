import { hash } from 'node:crypto';
import { ApolloClient, gql, HttpLink, InMemoryCache } from '@apollo/client';
import { PersistedQueryLink } from '@apollo/client/link/persisted-queries';
import { expect, it } from 'vitest';
import { scratchFile } from './support/files.js';
import { faults, startGraph } from './support/graph.js';
import { shop } from './support/shop.js';

const byHash = (sha256Hash) => ({ extensions: { persistedQuery: { version: 1, sha256Hash } } });

it("registers Apollo Client's automatic persisted queries, and then serves them by GET", async () => {
  const { url } = await startGraph(shop().definitions);
  const methods = [];
  const http = new HttpLink({ uri: url, fetch: (target, init) => (methods.push(init.method), fetch(target, init)) });
  const link = new PersistedQueryLink({ sha256: (text) => hash('sha256', text), useGETForHashedQueries: true }).concat(
    http,
  );
  const client = new ApolloClient({ link, cache: new InMemoryCache() });

  for (let asked = 0; asked < 2; asked++) {
    expect((await client.query({ query: gql('{ reviewCount }'), fetchPolicy: 'no-cache' })).data).toEqual({
      reviewCount: 3,
    });
  }
  expect(methods).toEqual(['GET', 'POST', 'GET']);
});

it("lets nobody register a query under another's hash", async () => {
  const { post } = await startGraph(shop().definitions);
  const other = byHash(hash('sha256', '{ reviewCount }'));
  expect(faults(await (await post({ query: '{ whoAmI }', ...other })).json())).toEqual(['BAD_REQUEST']);
  expect(faults(await (await post(other)).json())).toEqual(['PERSISTED_QUERY_NOT_FOUND']);
});

it('runs only what the manifests of a safelist hold', async () => {
  const apollo = {
    format: 'apollo-persisted-query-manifest',
    version: 1,
    operations: [{ id: 'a1', body: 'query A { reviewCount }' }],
  };
  const manifests = [
    scratchFile('apollo.json', JSON.stringify(apollo)),
    scratchFile('relay.json', '\uFEFF{ "r1": "{ reviewCount }" }'),
  ];
  const { post } = await startGraph(shop().definitions, { persistedQueries: { manifests, safelist: true } });
  const send = async (body) => await (await post(body)).json();

  for (const body of [
    byHash('a1'),
    { doc_id: 'r1' },
    { documentId: 'sha256:r1' },
    { query: 'query A {\n  reviewCount\n}' },
  ]) {
    expect(await send(body)).toEqual({ data: { reviewCount: 3 } });
  }
  expect(faults(await send(byHash('a2')))).toEqual(['PERSISTED_QUERY_NOT_IN_LIST']);
  expect(faults(await send({ query: '{ whoAmI }', ...byHash(hash('sha256', '{ whoAmI }')) }))).toEqual([
    'QUERY_NOT_IN_SAFELIST',
  ]);
});

it.each([
  ['["{ a }"]', 'list.json is not a manifest'],
  ['{ "a": "{ a }", "b": "query { cut" }', 'list.json: the document "b" is not GraphQL'],
])('names the fault of the manifest %s', async (content, message) => {
  const manifests = [scratchFile('list.json', content)];
  await expect(startGraph(shop().definitions, { persistedQueries: { manifests } })).rejects.toThrow(message);
});
