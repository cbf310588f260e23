import { createHash } from 'node:crypto';
import { createRequire } from 'node:module';
import { getIntrospectionQuery } from 'graphql';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';

process.env.APOLLO_TELEMETRY_DISABLED = 'true';

// Node loads the apps itself, so that `import` and `require` are the real ones.
const load = createRequire(import.meta.url);
const APPS = ['standalone.js', 'express.cjs', 'fastify.js', 'nest.cjs', 'lambda.js'];

const post = (body, headers) => [
  '',
  { method: 'POST', headers: { 'content-type': 'application/json', ...headers }, body: JSON.stringify(body) },
];
const ask = (query, headers) => post({ query }, headers);
const get = (parameters, headers) => [
  `?${new URLSearchParams(parameters)}`,
  { method: 'GET', headers: { 'apollo-require-preflight': '1', ...headers } },
];
const faulty = (fault) => ask('{ reviewCount books(first: 1) { title } }', { 'x-fault': fault });

const ADA = { authorization: 'Bearer 1' };
const FIRST = 'query First($first: Int!) { books(first: $first) { title } }';
const TITLES = '{ books { title } }';
const PERSISTED = { persistedQuery: { version: 1, sha256Hash: createHash('sha256').update(TITLES).digest('hex') } };
const DEEP = `{ ${Array.from({ length: 300 }, (_, at) => `a${at}: reviewCount`).join(' ')} }`;

/** Each request, and a part of Apollo's response, which shows that the request tests what its name says. */
const REQUESTS = {
  'a join with @requires': [ask('{ books { title hours author { name } } }'), '"hours":9,"author":{"name":"Ada"}'],
  'aliases, fragments and a union': [
    ask('{ id: search { kind: __typename ...B ... on User { id: name } } } fragment B on Book { key: id hours }'),
    '"id":"Bo"',
  ],
  'variables and @skip': [
    post({ query: 'query ($no: Boolean!) { books(first: 1) { id hours @skip(if: $no) } }', variables: { no: true } }),
    '[{"id":"b1"}]',
  ],
  'a header from the context': [ask('{ me { name } }', ADA), '"name":"Ada"'],
  'the headers that a subgraph gets': [
    ask('{ headers }', { ...ADA, cookie: 'a=b', 'x-user-id': '2', 'x-request-id': 'r' }),
    '"x-user-id: 1"',
  ],
  'a cookie from a mutation': [ask('mutation { signIn(id: 2) { name } }'), 'session=2'],
  'public cache hints': [get({ query: '{ books { author { name } } }' }), 'max-age=60, public'],
  'private cache hints': [get({ query: '{ books { id } me { id } }' }, ADA), 'max-age=30, private'],
  'a subgraph with no cache hint': [get({ query: '{ books { id } reviewCount }' }), 'no-store'],
  'errors in entities': [ask('{ shelf: books { author { mail: email } } }'), '["shelf",2,"author","mail"]'],
  'an error that a resolver throws': [ask('{ broken reviewCount }'), 'The shelf fell.'],
  'an error in a non-null field': [ask('{ mustWork reviewCount }'), 'OUT_OF_ORDER'],
  'an entity that is gone': [ask('{ orphan { author { name } } }'), 'valueCompletion'],
  'a value of the wrong type': [faulty('wrong type'), 'Invalid value found'],
  'errors with no path': [faulty('no path'), 'DOWNSTREAM_SERVICE_ERROR'],
  'a 401': [faulty('401'), 'UNAUTHENTICATED'],
  'a 403': [faulty('403'), 'Not yours.'],
  'a 503': [faulty('503'), '503: Service Unavailable'],
  'a failed join': [ask('{ books { title hours } }', { 'x-fault': '401' }), '"hours":null'],
  'a page in place of JSON': [faulty('page'), 'Expected JSON'],
  'an error with a status from willSendRequest': [ask(TITLES, { authorization: 'Bearer banned' }), 'Banned.'],
  'a variable of the wrong type': [post({ query: FIRST, variables: { first: 'x' } }), 'BAD_USER_INPUT'],
  'a missing variable': [post({ query: FIRST }), 'BAD_USER_INPUT'],
  'an unknown operation': [post({ query: FIRST, operationName: 'Last' }), 'Unknown operation'],
  'an unknown field': [ask('{ bookz }'), 'GRAPHQL_VALIDATION_FAILED'],
  '@defer': [ask('{ ... @defer { reviewCount } }'), 'Unknown directive'],
  'a mutation by GET': [get({ query: 'mutation { signIn(id: 2) { id } }' }), '"status":405'],
  'more aliases than Braid allows by itself': [ask(DEEP), '"a299":3'],
  'a batch': [post([{ query: TITLES }, { query: '{ broken }' }]), 'Sanditon'],
  'a persisted query that is new': [post({ extensions: PERSISTED }), 'PERSISTED_QUERY_NOT_FOUND'],
  'a persisted query with its text': [post({ query: TITLES, extensions: PERSISTED }), 'Emma'],
  introspection: [ask(getIntrospectionQuery({ specifiedByUrl: true, inputValueDeprecation: true })), '"name":"Result"'],
};

async function recordOf(response) {
  const { date, ...headers } = Object.fromEntries(response.headers);
  return { status: response.status, headers, body: await response.text() };
}

let subgraphs;
beforeAll(async () => {
  subgraphs = await load('./subgraphs.js').startSubgraphs();
  return subgraphs.stop;
});

describe.each(APPS)('%s', (file) => {
  let apollo, braid;
  beforeAll(async () => {
    const { start } = load(`./apps/${file}`);
    apollo = await start('@apollo/gateway', 'ApolloGateway', subgraphs.list);
    braid = await start('@braid/gateway', 'BraidGateway', subgraphs.list);
  });
  afterAll(() => Promise.all([apollo?.stop(), braid?.stop()]));

  it.each(Object.entries(REQUESTS))('gives the same status, headers and bytes for %s', async (_, [request, part]) => {
    const expected = await recordOf(await apollo.send(...request));
    expect(JSON.stringify({ ...expected, body: JSON.parse(expected.body) })).toContain(part);
    expect(await recordOf(await braid.send(...request))).toEqual(expected);
  });

  it("runs on Braid's client in one app, and on Apollo's in the other", async () => {
    const agents = [];
    for (const app of [apollo, braid]) agents.push((await (await app.send(...ask('{ agent }'))).json()).data.agent);
    expect(agents).toEqual([expect.stringContaining('minipass-fetch'), 'braid']);
  });
});
