import responseCachePlugin from '@apollo/server-plugin-response-cache';
import { ApolloServerPluginCacheControl } from '@apollo/server/plugin/cacheControl';
import { ApolloServerPluginUsageReportingDisabled } from '@apollo/server/plugin/disabled';
import { GraphQLError, visit } from 'graphql';
import { get as httpGet } from 'node:http';
import { createRequire } from 'node:module';
import { json } from 'node:stream/consumers';
import { pathToFileURL } from 'node:url';
import { describe, expect, it, vi } from 'vitest';
import { scratchFile } from './support/files.js';
import { faults, serve, startGraph, startSubgraphs } from './support/graph.js';
import { startProvider } from './support/provider.js';
import { recordingLogger } from './support/recording-logger.js';
import { shop } from './support/shop.js';
import { subscribe } from './support/subscribers.js';

const eventually = (check) => vi.waitFor(check, 20_000);
const listening = (listener) => ({ requestDidStart: async () => listener });
const shopWith = (plugins, settings = {}, options = {}) =>
  startGraph(shop().definitions, settings, { plugins, ...options });

const DEFER = { accept: 'multipart/mixed;deferSpec=20220824' };
const DEFERRED = '{ product(id: "p1") { title ... @defer { stars } } }';
const jsonIn = (text) => [...text.matchAll(/^(?:data: )?(\{.*\})\r?$/gm)].map(([, json]) => JSON.parse(json));
const get = ({ url }, query, headers) => fetch(`${url}?${new URLSearchParams({ query })}`, { headers });
const resultsOf = async (pending) => {
  const response = await pending;
  return { response, results: jsonIn(await response.text()).map(({ hasNext, ...result }) => result) };
};

/** Each way to send a query gives the results that came, and the HTTP response if there is one. */
const HTTP_PATHS = {
  POST: (graph, query) => resultsOf(graph.post({ query })),
  GET: (graph, query) => resultsOf(get(graph, query)),
  'a batch': async (graph, query) => {
    const response = await graph.post([{ query }]);
    return { response, results: [await response.json()].flat() };
  },
  SSE: (graph, query) => resultsOf(graph.post({ query }, { accept: 'text/event-stream' })),
  '@defer': (graph, query) => resultsOf(graph.post({ query }, DEFER)),
};
const PATHS = {
  ...HTTP_PATHS,
  'a WebSocket': async ({ url }, query) => {
    const { received } = subscribe(url, query);
    await vi.waitFor(() => expect(received).not.toEqual([]), { timeout: 20_000, interval: 5 });
    return { results: received };
  },
};

/** Sends the query along every path, and expects `read` to find the same in each. */
async function expectOnEvery(paths, graph, query, read, expected) {
  const found = {};
  for (const [name, send] of Object.entries(paths)) found[name] = read(await send(graph, query));
  expect(found).toEqual(Object.fromEntries(Object.keys(paths).map((name) => [name, expected])));
}
const expectResult = (graph, query, result) => expectOnEvery(PATHS, graph, query, ({ results }) => results, [result]);

describe('a module', () => {
  const guard = `{ requestDidStart: async () => ({ async didResolveOperation() { throw new Error('Closed.'); } }) }`;

  it.each([
    ['a list', 'plugin.mjs', `export default [{ async serverWillStart() {} }, ${guard}];`],
    ['a function that gives a nested list', 'plugin.mjs', `export default async () => [[() => (${guard})]];`],
    ["Apollo Server's options", 'plugin.mjs', `export default { plugins: [${guard}] };`],
    ['compiled CommonJS', 'plugin.cjs', `exports.__esModule = true; exports.default = ${guard};`],
  ])('runs the guard in %s', async (_, name, source) => {
    const { query, reviews } = await startGraph(shop().definitions, { plugins: [scratchFile(name, source)] });
    expect(await query('{ reviewCount }')).toMatchObject({ errors: [{ message: 'Closed.' }] });
    expect(reviews.requests).toEqual([]);
  });

  it('stops the start, by name, if any of it would be ignored', async () => {
    const { sdl } = await startSubgraphs(shop().definitions);
    for (const [exported, message] of [
      ['{}', /guard\.mjs has no hook/],
      ['{ onExecute() {} }', /guard\.mjs has onExecute, but no hook/],
      ['[]', /guard\.mjs is an empty list/],
      [`[${guard}, {}]`, /guard\.mjs\[1\] has no hook/],
      [`[${guard}, undefined]`, /guard\.mjs\[1\] is not a plugin/],
      ['{ requestDidStart: true }', /guard\.mjs, requestDidStart is not a function/],
      ['{ async requestDidStart() {}, willSendResponse() {} }', /guard\.mjs, willSendResponse would never run/],
      ['{ async requestDidStart() {}, serverWillStop() {} }', /guard\.mjs, serverWillStop would never run/],
      ['{ async requestDidStart() {}, validationRules: [] }', /guard\.mjs has both hooks and options/],
      [`{ plugins: [${guard}], csrfPrevention: true }`, /guard\.mjs sets csrfPrevention, which would be ignored/],
      ['{ validationRules: [{}] }', /guard\.mjs, validationRules must be a list of functions/],
      ['class { async requestDidStart() {} }', /Cannot make the plugin .*guard\.mjs/],
      [`{ serverWillStart() { throw new Error('No key.'); } }`, /guard\.mjs failed to start: No key\./],
    ]) {
      const plugins = [scratchFile('guard.mjs', `export default ${exported};`)];
      await expect(serve(sdl, { plugins }), exported).rejects.toThrow(message);
    }
    await expect(serve(sdl, {}, { plugins: [{}] })).rejects.toThrow('plugins[0] has no hook');
  });
});

it("takes an instance with private fields, and Apollo's plugins that only turn a feature off", async () => {
  class Stamp {
    #stamp = 'yes';
    async requestDidStart() {
      return this;
    }
    async executionDidStart() {}
    async willSendResponse({ response }) {
      response.http.headers.set('x-stamp', this.#stamp);
    }
  }
  const { post } = await shopWith([new Stamp(), ApolloServerPluginUsageReportingDisabled()]);
  expect((await post({ query: '{ reviewCount }' })).headers.get('x-stamp')).toBe('yes');
});

it('tells plugins whether an operation is in a batch', async () => {
  const seen = [];
  const { post } = await shopWith([
    { requestDidStart: async ({ requestIsBatched }) => void seen.push(requestIsBatched) },
  ]);
  await post({ query: '{ reviewCount }' });
  await post([{ query: '{ reviewCount }' }]);
  expect(seen).toEqual([false, true]);
});

it('logs once each hook or edit that can have no effect', async () => {
  const { logger, warnings } = recordingLogger();
  const plugin = listening({
    async willSendReponse() {},
    didResolveOperation: async ({ request }) => void (request.query = '{ whoAmI }'),
    executionDidStart: async () => ({ willResolveField() {} }),
  });
  const { query } = await shopWith([plugin], {}, { logger });
  warnings.length = 0;
  for (let sent = 0; sent < 2; sent++) expect(await query('{ reviewCount }')).toEqual({ data: { reviewCount: 3 } });
  expect(warnings).toEqual([
    [{ plugin: 'plugins[0]', hook: 'willSendReponse' }, expect.stringContaining('never runs')],
    [{ plugin: 'plugins[0]', hook: 'willResolveField' }, expect.stringContaining('never runs')],
    [{}, expect.stringContaining('request.query after requestDidStart')],
  ]);
});

it('warns at start of a misspelled hook beside one that runs', async () => {
  const { logger, warnings } = recordingLogger();
  await shopWith([{ async serverWillStart() {}, async requestDidStrat() {} }], {}, { logger });
  expect(warnings).toEqual([
    [{ plugin: 'plugins[0]', hook: 'requestDidStrat' }, expect.stringContaining('never runs')],
  ]);
});

describe('an edit to the request', () => {
  const withoutPrice = (document) =>
    visit(document, { Field: ({ name }) => (name.value === 'price' ? null : undefined) });

  it.each([
    [
      'the query',
      { requestDidStart: async ({ request }) => void (request.query = request.query.replace('price', '')) },
    ],
    [
      'the document',
      listening({ didResolveOperation: async (context) => void (context.document = withoutPrice(context.document)) }),
    ],
    [
      'the document, as soon as it is parsed',
      listening({
        parsingDidStart: async (context) => async () => void (context.document = withoutPrice(context.document)),
      }),
    ],
    [
      'the operation in place',
      listening({
        didResolveOperation: async ({ operation }) =>
          void (operation.selectionSet = withoutPrice(operation.selectionSet)),
      }),
    ],
  ])('takes effect on %s', async (_, plugin) => {
    const graph = await shopWith([plugin]);
    await expectResult(graph, '{ product(id: "p1") { title price } }', { data: { product: { title: 'Lamp' } } });
  });

  it('may supply the document and choose the operation, within the limits', async () => {
    const documents = {
      two: 'query A { whoAmI } query B { reviewCount }',
      deep: 'query B { product(id: "p1") { maker { name } } }',
      write: 'mutation B { star(id: "p1") { id } }',
    };
    const requestDidStart = async ({ request }) => {
      request.query = documents[new URLSearchParams(request.http.search).get('named')];
      request.operationName = 'B';
    };
    const { url } = await shopWith([{ requestDidStart }], { limits: { depth: 2 } });
    expect(await (await fetch(`${url}?named=two`)).json()).toEqual({ data: { reviewCount: 3 } });
    expect(faults(await (await fetch(`${url}?named=deep`)).json())).toEqual(['MAX_DEPTH_LIMIT']);
    expect((await fetch(`${url}?named=write`)).status).toBe(405);
  });

  /** Computes `authorization` from `x-key`, and drops the client's own. */
  const computesHeader = listening({
    async didResolveOperation({ request: { http } }) {
      if (http.headers.has('x-key')) http.headers.set('authorization', `user ${http.headers.get('x-key')}`);
      else http.headers.delete('authorization');
    },
  });

  it('takes effect on the headers', async () => {
    const requestDidStart = async ({ request }) => void request.http.headers.set('Authorization', 'computed');
    await expectResult(await shopWith([{ requestDidStart }]), '{ whoAmI }', { data: { whoAmI: 'computed' } });

    const { query } = await shopWith([computesHeader]);
    expect(await query('{ whoAmI }', {}, { authorization: 'admin' })).toEqual({ data: { whoAmI: null } });
  });

  it('sets a header that the client cannot drop by naming it in Connection', async () => {
    const { url } = await shopWith([computesHeader]);
    const headers = { 'x-key': 'ada', connection: 'keep-alive, Authorization' };
    const response = await new Promise((resolve) => httpGet(`${url}?query={whoAmI}`, { headers }, resolve));
    expect(await json(response)).toEqual({ data: { whoAmI: 'user ada' } });
  });

  it('puts a computed header in the key of the cache, and keeps the response out of shared caches', async () => {
    const requestDidStart = async ({ request: { http } }) =>
      void http.headers.set('x-tenant', http.headers.get('x-key'));
    const graph = await shopWith([{ requestDidStart }], {
      cache: { enabled: true },
      headers: { forward: ['x-tenant'] },
    });
    markCacheable(graph.reviews);
    for (const key of ['a', 'b', 'a']) {
      const response = await get(graph, '{ reviewCount }', { 'x-key': key });
      expect(response.headers.get('cache-control')).toMatch(/^private/);
    }
    expect(graph.reviews.requests.map(({ headers }) => headers['x-tenant'])).toEqual(['a', 'b']);
  });

  it("puts a computed header in the key of a shared subscription, and on each event's joins", async () => {
    const { definitions, events, product } = shop();
    const settings = { subgraphs: { products: { subscriptions: { share: true } } } };
    const { url } = await startGraph(definitions, settings, { plugins: [computesHeader] });
    const subscribers = ['ada', 'bo'].map((key) =>
      subscribe(url, 'subscription { renamed { maker { seenBy } } }', {
        client: 'graphql-sse',
        headers: { 'x-key': key },
      }),
    );
    await eventually(() => expect(events.listenerCount('renamed')).toBe(2));
    events.emit('renamed', product('p1'));
    await eventually(() =>
      expect(subscribers.map(({ received }) => received[0]?.data.renamed.maker.seenBy)).toEqual([
        'user ada',
        'user bo',
      ]),
    );
  });

  it("does not let a stream outlive the client's token by swapping it", async () => {
    const requestDidStart = async ({ request }) => void request.http.headers.set('authorization', 'internal');
    const { url } = await shopWith([{ requestDidStart }]);
    const headers = await (await startProvider()).bearer({ exp: Math.ceil(Date.now() / 1000) + 1 });
    const { received } = subscribe(url, 'subscription { renamed { id } }', { headers });
    await eventually(() => expect(received.flatMap(faults)).toEqual(['TOKEN_EXPIRED']));
  });
});

function markCacheable(subgraph, control = 'public, max-age=60') {
  subgraph.intercept = (_, response, answer) => (response.setHeader('cache-control', control), answer());
}

describe('an edit to the response', () => {
  const settingHttp = (edit) => listening({ willSendResponse: async ({ response }) => void edit(response.http) });

  it.each(['{ reviewCount }', '{ nothing }'])('sets the status of %s', async (query) => {
    const graph = await shopWith([settingHttp((http) => (http.status = 418))]);
    await expectOnEvery(HTTP_PATHS, graph, query, ({ response }) => response.status, 418);
  });

  it('cannot come from a subgraph, or be a status that does not exist', async () => {
    const { post, reviews } = await shopWith([listening({})]);
    reviews.intercept = (_, response) =>
      response.end('{"errors":[{"message":"No.","extensions":{"http":{"status":301}}}]}');
    expect((await post({ query: '{ reviewCount }' })).status).toBe(200);

    const broken = await shopWith([settingHttp((http) => (http.status = 42))]);
    expect(faults(await broken.query('{ reviewCount }'))).toEqual(['INTERNAL_SERVER_ERROR']);
  });

  it.each(['private, no-store', 'private, max-age=5'])('keeps Cache-Control: %s on public data', async (control) => {
    const graph = await shopWith([settingHttp(({ headers }) => headers.set('cache-control', control))]);
    markCacheable(graph.reviews);
    const { POST, GET, 'a batch': batch } = HTTP_PATHS;
    const read = ({ response }) => response.headers.get('cache-control');
    await expectOnEvery({ POST, GET, batch }, graph, '{ reviewCount }', read, control);
  });

  it('restricts the cache policy of a GET', async () => {
    const willSendResponse = async ({ overallCachePolicy }) =>
      overallCachePolicy.restrict({ scope: 'PRIVATE', maxAge: 5 });
    const graph = await shopWith([listening({ willSendResponse })], { httpCache: { passLifetimes: true } });
    markCacheable(graph.reviews);
    expect((await get(graph, '{ reviewCount }')).headers.get('cache-control')).toBe(
      'private, max-age=5, must-revalidate',
    );
  });

  it("adds its cookie to the subgraphs', and its extensions to a rejection", async () => {
    const willSendResponse = async ({ response }) => {
      response.http.headers.set('set-cookie', 'plugin=1');
      response.body.singleResult.extensions = { stamped: true };
    };
    const { post, query, reviews } = await shopWith([listening({ willSendResponse })], {
      headers: { return: ['set-cookie'] },
    });
    reviews.intercept = (_, response, answer) => (response.setHeader('set-cookie', 'reviews=1'), answer());
    expect((await post({ query: '{ reviewCount }' })).headers.getSetCookie()).toEqual(['reviews=1', 'plugin=1']);
    expect((await query('{ nothing }')).extensions).toEqual({ stamped: true });
  });
});

describe('@defer', () => {
  it('carries no data past willSendResponse', async () => {
    const willSendResponse = async ({ response }) => void (response.body.singleResult.data.product.stars = null);
    const graph = await shopWith([listening({ willSendResponse })]);
    await expectResult(graph, DEFERRED, { data: { product: { title: 'Lamp', stars: null } } });
  });

  it('carries no error past didEncounterErrors', async () => {
    const didEncounterErrors = async ({ errors }) => errors.forEach((error) => (error.message = 'Masked.'));
    const graph = await shopWith([listening({ didEncounterErrors })]);
    await graph.reviews.stop();
    const { results } = await HTTP_PATHS['@defer'](graph, DEFERRED);
    expect(results).toMatchObject([{ errors: [{ message: 'Masked.' }] }]);
  });

  it('is honoured under a plugin that does not read responses', async () => {
    const { results } = await HTTP_PATHS['@defer'](
      await shopWith([listening({ async didResolveOperation() {} })]),
      DEFERRED,
    );
    expect(results).toEqual([
      { data: { product: { title: 'Lamp' } } },
      { incremental: [{ path: ['product'], data: { stars: 1 } }] },
    ]);
  });

  it.each(['deferSpec=20220824', 'incrementalSpec=v0.2'])(
    'with deferWithPlugins, goes through the hooks for %s',
    async (format) => {
      const plugin = listening({
        willSendResponse: async ({ response }) => void (response.body.initialResult.data.product.title = 'Hidden'),
        didEncounterSubsequentErrors: async (_, errors) => errors.forEach((error) => (error.message = 'Masked.')),
        willSendSubsequentPayload: async (_, payload) => void (payload.incremental[0].data.stars = 0),
      });
      const { post, reviews } = await shopWith([plugin], { deferWithPlugins: true });
      await reviews.stop();
      const response = await post({ query: DEFERRED }, { accept: `multipart/mixed;${format}` });
      expect(jsonIn(await response.text())).toMatchObject([
        { data: { product: { title: 'Hidden' } }, hasNext: true },
        { incremental: [{ data: { stars: 0 }, errors: [{ message: 'Masked.' }] }], hasNext: false },
      ]);
    },
  );
});

describe('a subscription', () => {
  const RENAMED = 'subscription { renamed { id } }';

  it('is warned of at start, only where a plugin could miss its events', async () => {
    const warningsOf = async (definitions, plugins) => {
      const { logger, warnings } = recordingLogger();
      await startGraph(definitions, {}, { plugins, logger });
      return warnings;
    };
    const { definitions } = shop();
    expect(await warningsOf(definitions, [{ async serverWillStart() {} }, listening({})])).toEqual([
      [{ plugins: ['plugins[1]'] }, expect.stringContaining('only the start of a subscription')],
    ]);
    expect(await warningsOf({ users: definitions.users }, [listening({})])).toEqual([]);
  });

  it.each(['graphql-ws', 'graphql-sse', 'Apollo Client'])('of %s ends if willSendResponse fails it', async (client) => {
    const willSendResponse = async ({ response }) =>
      void (response.body.singleResult = { data: null, errors: [{ message: 'No.', extensions: { code: 'CLOSED' } }] });
    const { url, products } = await shopWith([listening({ willSendResponse })]);
    const { received } = subscribe(url, RENAMED, { client });
    await eventually(() => expect(received.flatMap(faults)).toEqual(['CLOSED']));
    expect(products.sockets.clients.size).toBe(0);
  });

  it('may be made by GET, as an EventSource does', async () => {
    const response = await get(await shopWith([listening({})]), RENAMED, { accept: 'text/event-stream' });
    expect([response.status, response.headers.get('content-type')]).toEqual([200, 'text/event-stream; charset=utf-8']);
    await response.body.cancel();
  });
});

it('tells plugins of requests that never reach the pipeline, and serves their landing page', async () => {
  const heard = [];
  const plugin = {
    serverWillStart: async () => ({ renderLandingPage: async () => ({ html: async () => '<h1>Ours</h1>' }) }),
    invalidRequestWasReceived: async ({ error }) => void heard.push(`invalid ${error.extensions.code}`),
    contextCreationDidFail: async ({ error }) => void heard.push(`context ${error.extensions.code}`),
    ...listening({ didResolveOperation: () => Promise.reject(new GraphQLError('Closed.')) }),
  };
  const { url, post, query } = await shopWith([plugin], { auth: { jwt: [(await startProvider()).settings] } });
  await post('{');
  await query('{ whoAmI }', {}, { authorization: 'Bearer forged' });
  await query('{ whoAmI }');
  expect(heard).toEqual(['invalid BAD_REQUEST', 'context UNAUTHENTICATED']);
  expect(await (await fetch(url, { headers: { accept: 'text/html' } })).text()).toBe('<h1>Ours</h1>');
});

describe('GraphQL Armor', () => {
  const armor = pathToFileURL(createRequire(import.meta.url).resolve('@escape.tech/graphql-armor'));
  const armoredShop = (exported) => {
    const source = `import armor from '${armor}';
      const protection = new armor.ApolloArmor({ maxDepth: { n: 2 }, maxAliases: { n: 1 }, maxTokens: { n: 30 } }).protect();
      export default ${exported};`;
    return startGraph(shop().definitions, { plugins: [scratchFile('armor.mjs', source)] });
  };
  const messages = ({ results }) => results.flatMap(({ errors = [] }) => errors.map(({ message }) => message));
  const { 'a batch': batch, ...UNBATCHED } = PATHS;

  it('guards every path with its rules and plugins, and turns batches off', async () => {
    const graph = await armoredShop('protection');
    for (const [query, message] of [
      ['{ product(id: "p1") { maker { name } } }', 'Query depth limit of 2 exceeded'],
      ['{ a: reviewCount b: reviewCount }', 'Aliases limit of 1 exceeded'],
      [`{ ${'reviewCount '.repeat(40)}}`, 'Token limit of 30 exceeded'],
      ['{ reviewCoun }', '[Suggestion hidden]'],
    ]) {
      await expectOnEvery(UNBATCHED, graph, query, messages, [expect.stringContaining(message)]);
    }
    const { received } = subscribe(graph.url, 'subscription { renamed { maker { name } } }');
    await eventually(() => expect(messages({ results: received })).toEqual([expect.stringContaining('depth limit')]));

    const batched = await batch(graph, '{ reviewCount }');
    expect([batched.response.status, batched.results.flatMap(faults)]).toEqual([400, ['BAD_REQUEST']]);
    expect([graph.reviews.requests, graph.products.requests]).toEqual([[], []]);
    expect(await graph.query('{ reviewCount }')).toEqual({ data: { reviewCount: 3 } });
  });

  it('guards a batch with its list of plugins', async () => {
    const results = await batch(await armoredShop('protection.plugins'), `{ ${'reviewCount '.repeat(40)}}`);
    expect(messages(results)).toEqual([expect.stringContaining('Token limit of 30 exceeded')]);
  });
});

describe("Apollo's response cache", () => {
  const STARS = { data: { product: { title: 'Lamp', stars: 1 } } };

  it('fetches once for every path', async () => {
    const graph = await shopWith([responseCachePlugin(), ApolloServerPluginCacheControl()]);
    markCacheable(graph.products);
    markCacheable(graph.reviews, 'public, max-age=30');
    await HTTP_PATHS['@defer'](graph, DEFERRED);
    await expectResult(graph, DEFERRED, STARS);
    expect([graph.products.requests.length, graph.reviews.requests.length]).toEqual([1, 1]);
    const { headers } = await get(graph, DEFERRED);
    expect([headers.get('cache-control'), headers.has('age')]).toEqual(['max-age=30, public', true]);
  });

  it.each([undefined, 'no-store', 'private, max-age=60'])('keeps nothing if one subgraph says %s', async (control) => {
    const graph = await shopWith([responseCachePlugin()]);
    markCacheable(graph.products);
    if (control) markCacheable(graph.reviews, control);
    for (let sent = 0; sent < 2; sent++) expect(await graph.query(DEFERRED)).toEqual(STARS);
    expect(graph.reviews.requests).toHaveLength(2);
  });

  it('keeps a private response for its session, and says that a hit is private', async () => {
    const sessionId = async ({ request }) => request.http.headers.get('authorization') ?? null;
    const graph = await shopWith([responseCachePlugin({ sessionId })]);
    markCacheable(graph.users, 'private, max-age=60');
    for (const authorization of ['ada', 'bo', 'ada', 'bo']) {
      const response = await get(graph, '{ whoAmI }', { authorization });
      expect(await response.json()).toEqual({ data: { whoAmI: authorization } });
      expect(response.headers.get('cache-control')).toMatch(/^private/);
    }
    expect(graph.users.requests).toHaveLength(2);
  });

  it('does not give a field under @authenticated to an anonymous client', async () => {
    const provider = await startProvider();
    const vault = { sdl: 'type Query { secret: Int @authenticated }', resolvers: { Query: { secret: () => 7 } } };
    const graph = await startGraph(
      { vault },
      { auth: { jwt: [provider.settings] } },
      { plugins: [responseCachePlugin()] },
    );
    markCacheable(graph.vault);
    expect(await graph.query('{ secret }', {}, await provider.bearer({}))).toEqual({ data: { secret: 7 } });
    expect((await graph.query('{ secret }')).data).toEqual({ secret: null });
  });

  it('does not keep the first part of a deferred response as the whole', async () => {
    const graph = await shopWith([responseCachePlugin()], { deferWithPlugins: true });
    markCacheable(graph.products);
    markCacheable(graph.reviews);
    expect((await HTTP_PATHS['@defer'](graph, DEFERRED)).results).toHaveLength(2);
    expect(await graph.query(DEFERRED)).toEqual(STARS);
  });
});
