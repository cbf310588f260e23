import { RemoteGraphQLDataSource } from '@apollo/gateway';
import { ApolloServer } from '@apollo/server';
import { GraphQLError } from 'graphql';
import { meros } from 'meros/browser';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { BraidGateway, loadConfig } from '../src/index.js';
import { scratchFile } from './support/files.js';
import { faults, serve, startGraph, startSubgraphs } from './support/graph.js';
import { startProvider } from './support/provider.js';
import { recordingLogger } from './support/recording-logger.js';
import { shop } from './support/shop.js';
import { subscribe } from './support/subscribers.js';

/** The shop, where `price` needs a policy and `broken` fails. */
function guardedShop() {
  const built = shop();
  const { products, users } = built.definitions;
  products.sdl = products.sdl.replace('price: Int', 'price: Int @policy(policies: [["staff"]])');
  users.sdl = users.sdl.replace('seenBy: String', 'seenBy: String, broken: String');
  users.resolvers.User.broken = () => Promise.reject(new Error('Table users is gone.'));
  return built;
}

class AsUser extends RemoteGraphQLDataSource {
  willSendRequest({ request, context }) {
    request.http.headers.set('authorization', `user ${context.user}`);
  }
}

const HOOKS = {
  async context({ req }) {
    const user = req.headers['x-user'];
    if (user) return { user };
    const http = { status: 401, headers: new Map([['www-authenticate', 'User']]) };
    throw new GraphQLError('Who are you?', { extensions: { code: 'NO_USER', http } });
  },
  buildService: ({ url }) => new AsUser({ url }),
  policies: { staff: async ({ user }) => user === 'ada' },
  formatError: ({ path, extensions }) => ({ message: 'Hidden.', path, extensions: { code: extensions.code } }),
};

const FIELDS = 'price maker { seenBy broken }';
const QUERY = `{ product(id: "p1") { ${FIELDS} } }`;
const seen = ({ data, errors }) => ({ ...(data && (data.product ?? data.renamed)), errors });

const overStream =
  (client, subscribes) =>
  async ({ url, events, product }, headers) => {
    const query = subscribes ? `subscription { renamed { ${FIELDS} } }` : QUERY;
    const { received, leave } = subscribe(url, query, { client, headers });
    await vi.waitFor(() => {
      events.emit('renamed', product('p1'));
      expect(received).not.toEqual([]);
    }, 10_000);
    leave();
    return seen(received[0]);
  };

/** Each way to run an operation, as a function that gives the product's fields and all errors. */
const PATHS = {
  POST: async ({ query }, headers) => seen(await query(QUERY, {}, headers)),
  GET: async ({ url }, headers) => seen(await (await fetch(`${url}?query=${QUERY}`, { headers })).json()),
  batch: async ({ post }, headers) => seen((await (await post([{ query: QUERY }], headers)).json())[0]),
  async deferred({ post }, headers) {
    const query = `{ product(id: "p1") { ... @defer { ${FIELDS} } } }`;
    const response = await meros(await post({ query }, { ...headers, accept: 'application/json, multipart/mixed' }));
    if (response instanceof Response) return seen(await response.json());
    const parts = [];
    for await (const { body } of response) parts.push(...(body.incremental ?? []));
    return { ...parts[0].data, errors: parts[0].errors };
  },
  'WebSocket query': overStream('graphql-ws', false),
  'WebSocket event': overStream('graphql-ws', true),
  'SSE event': overStream('graphql-sse', true),
};

describe.each([
  ['alone', undefined],
  ['with a plugin', [{ requestDidStart: async () => ({}) }]],
])('the hooks, %s', (_, plugins) => {
  it('run on every path, and keep users apart', async () => {
    const { definitions, ...store } = guardedShop();
    const settings = {
      headers: { fromConnectionParams: ['x-user'] },
      subgraphs: { products: { subscriptions: { share: true } } },
      cache: { enabled: true },
    };
    const graph = { ...store, ...(await startGraph(definitions, settings, { ...HOOKS, plugins })) };
    const hidden = (code, ...path) => ({
      message: 'Hidden.',
      path: [expect.any(String), ...path],
      extensions: { code },
    });
    const broken = hidden('DOWNSTREAM_SERVICE_ERROR', 'maker', 'broken');

    for (const [path, run] of Object.entries(PATHS)) {
      const [ada, bo] = await Promise.all(['ada', 'bo'].map((user) => run(graph, { 'x-user': user })));
      expect(ada, path).toEqual({ price: 10, maker: { seenBy: 'user ada', broken: null }, errors: [broken] });
      expect(bo, path).toEqual({
        price: null,
        maker: { seenBy: 'user bo', broken: null },
        errors: [hidden('UNAUTHORIZED_FIELD_OR_TYPE', 'price'), broken],
      });
    }

    graph.products.requests.length = 0;
    // The SSE client reports a 401 as a network error, and does not read its body.
    for (const [path, run] of Object.entries(PATHS).filter(([name]) => name !== 'SSE event'))
      expect(await run(graph, {}), path).toEqual({ errors: [{ message: 'Hidden.', extensions: { code: 'NO_USER' } }] });
    const rejected = await graph.post({ query: 'subscription { renamed { id } }' }, { accept: 'text/event-stream' });
    expect([rejected.status, rejected.headers.get('www-authenticate')]).toEqual([401, 'User']);
    expect(graph.products.requests).toEqual([]);
  });
});

describe('context', () => {
  it('gets verified claims only, and shares its value with plugins, policies and data sources', async () => {
    const provider = await startProvider();
    const context = vi.fn(({ claims, res }) => (res.setHeader('x-seen', 'yes'), { name: claims?.name }));
    const plugin = {
      async requestDidStart({ contextValue }) {
        contextValue.user = contextValue.name?.toLowerCase();
      },
    };
    const hooks = { ...HOOKS, context, plugins: [plugin] };
    const { post, query } = await startGraph(guardedShop().definitions, { auth: { jwt: [provider.settings] } }, hooks);

    const response = await post(
      { query: '{ whoAmI product(id: "p1") { price } }' },
      await provider.bearer({ name: 'Ada' }),
    );
    expect(await response.json()).toEqual({ data: { whoAmI: 'user ada', product: { price: 10 } } });
    expect(response.headers.get('x-seen')).toBe('yes');
    expect(faults(await query('{ whoAmI }', {}, { authorization: 'Bearer forged' }))).toEqual(['UNAUTHENTICATED']);
    expect(context).toHaveBeenCalledOnce();
  });

  it('fails closed, hides what it threw from the client, and shows that to plugins and formatError', async () => {
    const thrown = new Error('postgres://secret is down');
    const contextCreationDidFail = vi.fn(async () => {});
    const formatError = vi.fn((formatted) => formatted);
    const hooks = { context: () => Promise.reject(thrown), plugins: [{ contextCreationDidFail }], formatError };
    const { post, reviews } = await startGraph(shop().definitions, {}, hooks);
    const response = await post({ query: '{ reviewCount }' });
    expect([response.status, (await response.json()).errors[0].message]).toEqual([500, 'Internal server error.']);
    expect(contextCreationDidFail.mock.calls).toEqual([[{ error: thrown }]]);
    expect(formatError.mock.calls[0][1]).toBe(thrown);
    expect(reviews.requests).toEqual([]);
  });

  it('may read cookies, so a request that has one is guarded against forgery', async () => {
    const { url } = await startGraph(shop().definitions, {}, { context: () => ({}) });
    const get = async (headers) => faults(await (await fetch(`${url}?query={reviewCount}`, { headers })).json());
    expect([await get({}), await get({ cookie: 'a=b' })]).toEqual([[], ['CSRF_PREVENTED']]);
  });
});

describe('@policy', () => {
  const definitions = () => ({
    a: {
      sdl: `type Query { open: Int, either: Int @policy(policies: [["a", "b"], ["c"]]), box: Box,
          both: Int @policy(policies: [["a"]]) @authenticated, odd: Int @policy(policies: [["constructor"]]) }
        type Box @policy(policies: [["a"]]) { lid: Int, inner: Int @policy(policies: [["d"]]) }`,
      resolvers: {
        Query: { open: () => 1, either: () => 1, both: () => 1, odd: () => 1, box: () => ({ lid: 1, inner: 1 }) },
      },
    },
  });

  it('is an OR of ANDs, and asks once about each name that the operation meets', async () => {
    const asked = [];
    const policy = (name) => [name, ({ held }) => (asked.push(name), held.includes(name))];
    const hooks = {
      context: ({ req }) => ({ held: req.headers['x-held'] }),
      policies: Object.fromEntries([...'abcd'].map(policy)),
    };
    const { query, a } = await startGraph(definitions(), {}, hooks);
    async function run(text, held) {
      asked.length = 0;
      return [(await query(text, {}, { 'x-held': held })).data, asked.sort().join('')];
    }
    for (const [held, either] of [
      ['a', null],
      ['ab', 1],
      ['c', 1],
      ['bd', null],
    ])
      expect(await run('{ either again: either }', held)).toEqual([{ either, again: either }, 'abc']);
    expect(await run('{ open }', 'abcd')).toEqual([{ open: 1 }, '']);
    expect(await run('{ both odd }', 'abcd')).toEqual([{ both: null, odd: null }, '']);
    expect(await run('{ box { lid inner } }', 'd')).toEqual([{ box: null }, 'a']);
    expect(await run('{ box { lid inner } }', 'a')).toEqual([{ box: { lid: 1, inner: null } }, 'ad']);
    expect(a.requests.at(-1).query).not.toContain('inner');
    expect(await run('{ box { lid inner } }', 'ad')).toEqual([{ box: { lid: 1, inner: 1 } }, 'ad']);
  });

  it('denies what is undecided, and says so in the log', async () => {
    const { sdl } = await startSubgraphs(definitions());
    const failing = () => Promise.reject(new Error('No.'));
    for (const policies of [undefined, {}, { c: () => 'yes' }, { c() {} }, { c: failing }]) {
      const { logger, warnings } = recordingLogger();
      const { query } = await serve(sdl, {}, { policies, logger });
      const result = await query('{ open either }');
      expect([result.data, faults(result)]).toEqual([{ open: 1, either: null }, ['UNAUTHORIZED_FIELD_OR_TYPE either']]);
      expect(JSON.stringify(warnings)).toContain('@policy names');
    }
  });

  it("is decided from Apollo Server's context in the class", async () => {
    const { sdl } = await startSubgraphs(guardedShop().definitions);
    const server = new ApolloServer({
      gateway: new BraidGateway({ supergraphSdl: sdl, braid: { policies: HOOKS.policies } }),
    });
    onTestFinished(() => server.stop());
    const priceFor = async (user) => {
      const { body } = await server.executeOperation(
        { query: '{ product(id: "p1") { price } }' },
        { contextValue: { user } },
      );
      return [body.singleResult.data.product.price, ...faults(body.singleResult)];
    };
    expect([await priceFor('ada'), await priceFor('bo')]).toEqual([
      [10],
      [null, 'UNAUTHORIZED_FIELD_OR_TYPE product.price'],
    ]);
  });

  it('is not granted by joining the shared subscription of someone who has it', async () => {
    const { definitions, events, product } = guardedShop();
    const settings = { subgraphs: { products: { subscriptions: { share: true } } } };
    const { url, gateway } = await startGraph(definitions, settings, { ...HOOKS, buildService: undefined });
    const subscribers = ['ada', 'bo', 'cy'].map((user) =>
      subscribe(url, 'subscription { renamed { price } }', { client: 'graphql-sse', headers: { 'x-user': user } }),
    );
    await vi.waitFor(() => {
      events.emit('renamed', product('p1'));
      expect(subscribers.map(({ received }) => received[0]?.data.renamed.price)).toEqual([10, null, null]);
    }, 10_000);
    expect(gateway.status().subscriptions).toEqual({ upstreams: 2, subscribers: 3 });
  });
});

it('sends nothing of an error that formatError fails on', async () => {
  const { sdl } = await startSubgraphs(guardedShop().definitions);
  const throwing = () => {
    throw new Error('No.');
  };
  for (const formatError of [throwing, () => {}, async () => throwing(), (error) => ({ ...error, size: 1n })]) {
    const { query } = await serve(sdl, {}, { formatError });
    const errors = [{ message: 'Internal server error.', extensions: { code: 'INTERNAL_SERVER_ERROR' } }];
    expect(await query('{ user(id: "u1") { broken } }')).toEqual({ data: { user: { broken: null } }, errors });
    expect(await query('{ nothing }')).toEqual({ errors });
  }
});

describe('a config module', () => {
  const load = (name, text) => loadConfig({ file: scratchFile(name, text), env: { BRAID_PORT: '5' } });

  it.each([
    ['a.mjs', 'export default await Promise.resolve(SETTINGS)'],
    ['a.cjs', 'module.exports = SETTINGS'],
    ['a.cjs', 'Object.defineProperty(exports, "__esModule", { value: true }); exports.default = SETTINGS'],
  ])('may be %s with "%s"', async (name, text) => {
    const settings = '{ port: 1, pollMs: "7", supergraph: "s.graphql", context() {}, plugins: ["p.js", { a: 1 }] }';
    expect(await load(name, text.replace('SETTINGS', settings))).toMatchObject({
      port: 5,
      pollMs: 7,
      supergraph: expect.stringMatching(/^\/.*\/s\.graphql$/),
      hooks: { context: expect.any(Function), plugins: [expect.stringMatching(/^\/.*\/p\.js$/), { a: 1 }] },
    });
  });

  it.each([
    ['a.mjs', 'export default { contxt() {} }', 'there is no setting named "contxt"'],
    ['a.mjs', 'export const context = () => ({}); export default {}', 'exports context by name, so it would never run'],
    ['a.mjs', 'export const port = 1', 'must export its settings as the default'],
    ['a.mjs', 'export default { context: {} }', '"context" must be a function'],
    ['a.mjs', 'export default { policies: { staff: true } }', '"policies.staff" must be a function'],
    ['a.mjs', 'export default { policies: new Map() }', '"policies" must be an object'],
    ['a.mjs', 'export default Object.freeze({ port: "x" })', '"port" is not valid'],
    ['a.mjs', 'export default {', /Cannot load .*a\.mjs: /],
    ['a.yaml', 'formatError: ./format.js', 'only a JavaScript module can give'],
  ])('is rejected as %s with "%s"', async (name, text, message) => {
    await expect(load(name, text)).rejects.toThrow(message);
  });
});
