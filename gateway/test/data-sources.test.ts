import { LocalGraphQLDataSource, RemoteGraphQLDataSource } from '@apollo/gateway';
import { buildSubgraphSchema } from '@apollo/subgraph';
import { GraphQLError } from 'graphql';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { assembleEngine } from '../src/gateway.js';
import { loadConfig } from '../src/index.js';
import { readRequest, RequestContext } from '../src/request/context.js';
import { faults, hold, serve, silent, startGraph, startSubgraphs } from './support/graph.js';
import { shop } from './support/shop.js';
import { subscribe } from './support/subscribers.js';

const SEEN_BY = '{ product(id: "p1") { maker { seenBy } } }';
const RENAMED = 'subscription { renamed { title maker { seenBy } } }';
const eventually = (check) => vi.waitFor(check, 20_000);

/** Computes `authorization` from a header that is not forwarded. */
function signIn({ request, incomingRequestContext }) {
  request.http.headers.set('authorization', `user ${incomingRequestContext.request.http.headers.get('x-user')}`);
}

const remote =
  (options) =>
  ({ url }) =>
    new RemoteGraphQLDataSource({ url, ...options });

class Processing extends RemoteGraphQLDataSource {
  override async process(options) {
    options.request.http ??= { headers: new Headers() };
    signIn(options);
    return await super.process(options);
  }
}

const KINDS = {
  willSendRequest: remote({ willSendRequest: signIn }),
  'an asynchronous willSendRequest and didReceiveResponse': remote({
    willSendRequest: (options) => Promise.resolve(options).then(signIn),
    didReceiveResponse: ({ response }) => response,
  }),
  'an overridden process': ({ url }) => new Processing({ url }),
  'a fetcher': remote({ willSendRequest: signIn, fetcher: (url, init) => fetch(url, init) }),
};

async function shopWith(buildService, settings) {
  const { definitions, events, product } = shop();
  const graph = await startGraph(definitions, settings, { buildService });
  return {
    ...graph,
    listeners: (count) => eventually(() => expect(events.listenerCount('renamed')).toBe(count)),
    emit: (title) => events.emit('renamed', { ...product('p1'), title }),
  };
}

function markPublic(subgraph) {
  subgraph.intercept = (_, response, answer) => (response.setHeader('cache-control', 'public, max-age=60'), answer());
}

describe.each(Object.entries(KINDS))('a data source with %s', (_, buildService) => {
  it('keeps users apart in requests that overlap, and in the cache', async () => {
    const { query, users } = await shopWith(buildService, { cache: { enabled: true } });
    const as = async (user) => (await query(SEEN_BY, {}, { 'x-user': user })).data.product.maker.seenBy;
    const held = hold(users);
    const both = Promise.all([as('ada'), as('bo')]);
    await eventually(() => expect(users.requests).toHaveLength(2));
    held.release();
    expect(await both).toEqual(['user ada', 'user bo']);

    markPublic(users);
    expect([await as('ada'), await as('bo')]).toEqual(['user ada', 'user bo']);
  });

  it("opens each user's subscription, and runs its joins, with their own headers", async () => {
    const shared = { subgraphs: { products: { subscriptions: { share: true } } } };
    const { url, listeners, emit } = await shopWith(buildService, shared);
    const both = ['ada', 'bo'].map((user) =>
      subscribe(url, RENAMED, { client: 'graphql-sse', headers: { 'x-user': user } }),
    );
    await listeners(2);
    emit('A');
    await eventually(() =>
      expect(both.map(({ received }) => received)).toEqual(
        ['user ada', 'user bo'].map((seenBy) => [{ data: { renamed: { title: 'A', maker: { seenBy } } } }]),
      ),
    );
  });
});

it('gives every fetch the user context', async () => {
  const { sdl } = await startSubgraphs(shop().definitions);
  const contexts = [];
  const buildService = remote({ willSendRequest: ({ context }) => void contexts.push(context) });
  const config = await loadConfig({ env: {} });
  const { execute, live } = await assembleEngine({ supergraph: sdl, config, logger: silent, buildService }, (cleanUp) =>
    onTestFinished(async () => void (await cleanUp())),
  );
  const requestContext = new RequestContext('id', {});
  const userContext = (requestContext.userContext = { user: 'ada' });
  const transport = { method: 'POST', canMutate: true, canDefer: false, canSubscribe: false };
  await execute(live.current, readRequest({ query: SEEN_BY }), transport, requestContext);
  expect(contexts.map((context) => context === userContext)).toEqual([true, true]);
});

it("keeps Braid's client, with its sharing, retries and request id, under hooks", async () => {
  const { query, users } = await shopWith(KINDS.willSendRequest);
  const held = hold(users);
  const both = Promise.all([1, 2].map(() => query('{ whoAmI }', {}, { 'x-user': 'ada' })));
  await held.arrived;
  await query('{ reviewCount }');
  held.release();
  expect(await both).toEqual([1, 2].map(() => ({ data: { whoAmI: 'user ada' } })));
  expect(users.requests.map(({ headers }) => 'x-request-id' in headers)).toEqual([true]);

  users.intercept = (_, response) => ((users.intercept = undefined), response.destroy());
  expect(await query('{ whoAmI }', {}, { 'x-user': 'bo' })).toEqual({ data: { whoAmI: 'user bo' } });
});

it('caches for each value of a computed header, and runs willSendRequest once for each fetch, cached or not', async () => {
  let isLocked = false;
  const willSendRequest = vi.fn((options) => {
    if (isLocked) throw new GraphQLError('Locked.', { extensions: { code: 'FORBIDDEN' } });
    signIn(options);
  });
  const { query, users } = await shopWith(remote({ willSendRequest }), { cache: { enabled: true } });
  markPublic(users);
  for (const user of ['ada', 'bo', 'ada'])
    expect(await query('{ whoAmI }', {}, { 'x-user': user })).toEqual({ data: { whoAmI: `user ${user}` } });
  expect([users.requests.length, willSendRequest.mock.calls.length]).toEqual([2, 3]);

  isLocked = true;
  expect(faults(await query('{ whoAmI }', {}, { 'x-user': 'ada' }))).toEqual(['FORBIDDEN whoAmI']);
});

it('keeps a response out of shared HTTP caches once a hook has changed its request', async () => {
  const controlWith = async (willSendRequest) => {
    const { url, users } = await shopWith(remote({ willSendRequest }), { httpCache: { passLifetimes: true } });
    markPublic(users);
    const response = await fetch(`${url}?query={whoAmI}`, { headers: { 'apollo-require-preflight': '1' } });
    return response.headers.get('cache-control');
  };
  expect(await controlWith(() => {})).toMatch(/^public/);
  expect(await controlWith(signIn)).toMatch(/^private/);
  expect(await controlWith(({ request }) => void (request.http.headers = {}))).toBe('no-store');
});

it('shares a subscription only between those whose computed headers are equal', async () => {
  const { url, gateway, listeners } = await shopWith(KINDS.willSendRequest, {
    subgraphs: { products: { subscriptions: { share: true } } },
  });
  for (const user of ['ada', 'bo', 'ada'])
    subscribe(url, 'subscription { renamed { title } }', { client: 'graphql-sse', headers: { 'x-user': user } });
  await eventually(() => expect(gateway.status().subscriptions).toEqual({ upstreams: 2, subscribers: 3 }));
  await listeners(2);
});

it('sends the URL, variables and extensions that willSendRequest chose', async () => {
  const { subgraphs: others } = await startSubgraphs(shop().definitions);
  const willSendRequest = ({ request }) => {
    request.http.url = others.users.url;
    request.variables.id = 'u2';
    request.extensions = { tenant: 7 };
  };
  const { query, users } = await shopWith(remote({ willSendRequest }));
  expect(await query('query ($id: ID!) { user(id: $id) { name } }', { id: 'u1' })).toEqual({
    data: { user: { name: 'Bo' } },
  });
  expect([users.requests, others.users.requests]).toMatchObject([[], [{ extensions: { tenant: 7 } }]]);
});

it("lets didReceiveResponse change results and events, and never lets a failure's data around it", async () => {
  const didReceiveResponse = ({ response }) => {
    for (const product of Object.values(response.data)) product.title = 'Hidden';
    return response;
  };
  const { url, query, products, listeners, emit } = await shopWith(remote({ didReceiveResponse }));
  expect(await query('{ product(id: "p1") { title } }')).toEqual({ data: { product: { title: 'Hidden' } } });

  const { received } = subscribe(url, 'subscription { renamed { title } }');
  await listeners(1);
  emit('Secret');
  await eventually(() => expect(received).toEqual([{ data: { renamed: { title: 'Hidden' } } }]));

  products.intercept = (_, response, answer) => ((response.statusCode = 400), answer());
  expect((await query('{ product(id: "p1") { title } }')).data).toEqual({ product: null });
});

it('shows a GraphQLError from a hook, and hides the text of any other error', async () => {
  let thrown;
  const seen = [];
  const didEncounterError = (error, _request, response) => {
    seen.push([error.message, response.status]);
    throw thrown ?? error;
  };
  const { query, users } = await shopWith(remote({ didEncounterError }));
  users.intercept = (_, response) => response.writeHead(404).end('internal page');
  const answers = [];
  for (thrown of [undefined, new GraphQLError('Gone.', { extensions: { code: 'GONE' } }), new Error('internal text')])
    answers.push(await query('{ whoAmI }'));

  expect(answers.flatMap(faults)).toEqual([
    'SUBGRAPH_UNAVAILABLE whoAmI',
    'GONE whoAmI',
    'SUBGRAPH_UNAVAILABLE whoAmI',
  ]);
  expect(JSON.stringify(answers)).not.toMatch(/internal|127\.0\.0\.1/);
  expect(seen).toEqual(answers.map(() => ['404: Not Found', 404]));
});

it('runs a local subgraph, leaves what it returned untouched, and says why it cannot be subscribed to', async () => {
  const { definitions } = shop();
  const { sdl, subgraphs } = await startSubgraphs(definitions);
  const schema = buildSubgraphSchema({
    typeDefs: subgraphs.products.typeDefs,
    resolvers: definitions.products.resolvers,
  });
  const local = new LocalGraphQLDataSource(schema);
  const process = vi.spyOn(local, 'process');
  const buildService = ({ name, url }) => (name === 'products' ? local : new RemoteGraphQLDataSource({ url }));
  const { url, query } = await serve(sdl, {}, { buildService });

  expect(await query('{ product(id: "p1") { maker { name } } }')).toEqual({
    data: { product: { maker: { name: 'Ada' } } },
  });
  expect(JSON.stringify(await process.mock.results[0].value)).not.toContain('Ada');
  expect(subgraphs.products.requests).toEqual([]);

  const { received } = subscribe(url, RENAMED);
  await eventually(() => expect(received[0].errors[0].message).toContain('sends no HTTP request'));
});

it('does not start when buildService gives no data source', async () => {
  await expect(shopWith(async () => {})).rejects.toThrow('buildService gave no data source for the subgraph');
});
