import { once } from 'node:events';
import { createServer } from 'node:http';
import { ApolloGateway } from '@apollo/gateway';
import { ApolloServer, HeaderMap } from '@apollo/server';
import { ApolloServerPluginInlineTrace } from '@apollo/server/plugin/inlineTrace';
import { buildSubgraphSchema } from '@apollo/subgraph';
import { Trace } from '@apollo/usage-reporting-protobuf';
import { context, SpanStatusCode, trace } from '@opentelemetry/api';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { BraidGateway, IntrospectAndCompose, LocalGraphQLDataSource, RemoteGraphQLDataSource } from '../src/index.js';
import { faults, hold, startSubgraphs } from './support/graph.js';
import { startProvider } from './support/provider.js';
import { shop } from './support/shop.js';

const JOIN = '{ product(id: "p1") { title stars maker { name } } }';
const JOINED = { data: { product: { title: 'Lamp', stars: 1, maker: { name: 'Ada' } } } };
const APOLLO_SPECS = 'https://specs.apollo.dev';
const logger = { debug() {}, info() {}, warn() {}, error() {} };

async function serve(options, { Gateway = BraidGateway, plugins = [] } = {}) {
  const gateway = new Gateway({ logger, ...options });
  const server = new ApolloServer({ gateway, plugins, logger, stopOnTerminationSignals: false });
  await server.start();
  onTestFinished(() => server.stop());
  async function send(query, headers = {}, variables = undefined) {
    const http = { method: 'POST', search: '', body: {}, headers: new HeaderMap(Object.entries(headers)) };
    const response = await server.executeOperation({ query, variables, http }, { contextValue: { user: 'ada' } });
    return { ...response.http, result: JSON.parse(JSON.stringify(response.body.singleResult)) };
  }
  return { gateway, server, send, query: async (...request) => (await send(...request)).result };
}

async function startShop() {
  const { definitions } = shop();
  const { sdl, subgraphs } = await startSubgraphs(definitions);
  const list = Object.values(subgraphs).map(({ name, url, typeDefs }) => ({ name, url, typeDefs }));
  return { ...subgraphs, definitions, sdl, list };
}

function withLink(sdl, linkArguments) {
  return sdl.replace('@link(', `@link(${linkArguments}) @link(`);
}

describe("Apollo's options", () => {
  it.each([
    ['a string', ({ sdl }) => ({ supergraphSdl: sdl })],
    ['a function', ({ sdl }) => ({ supergraphSdl: async () => ({ supergraphSdl: sdl }) })],
    ['IntrospectAndCompose', ({ list }) => ({ supergraphSdl: new IntrospectAndCompose({ subgraphs: list }) })],
    ['serviceList', ({ list }) => ({ serviceList: list, serviceHealthCheck: true })],
    ['localServiceList', ({ list }) => ({ localServiceList: list })],
  ])('take the supergraph from %s', async (_, optionsFor) => {
    const { query } = await serve(optionsFor(await startShop()));
    expect(await query(JOIN)).toEqual(JOINED);
  });

  it('poll the subgraphs, and serve what has changed', async () => {
    const { subgraphs } = await startSubgraphs({ only: { sdl: 'type Query { a: Int }' } });
    const supergraphSdl = new IntrospectAndCompose({ subgraphs: [subgraphs.only], pollIntervalInMs: 20, logger });
    const { query } = await serve({ supergraphSdl });
    subgraphs.only.intercept = ({ query }, response) => {
      const data = query.includes('_service') ? { _service: { sdl: 'type Query { b: Int }' } } : { b: 2 };
      response.setHeader('content-type', 'application/json').end(JSON.stringify({ data }));
    };
    await vi.waitFor(async () => expect(await query('{ b }')).toEqual({ data: { b: 2 } }), 20_000);
  });

  it("show Braid's plan in the form of Apollo's", async () => {
    const didResolve = vi.fn();
    const options = { experimental_didResolveQueryPlan: didResolve, __exposeQueryPlanExperimental: true };
    const { query } = await serve({ supergraphSdl: (await startShop()).sdl, ...options });
    const { extensions } = await query('{ all: products { maker { name } } }', {
      'apollo-query-plan-experimental': '1',
    });
    expect(extensions.__queryPlanExperimental).toMatch(/"products"[^]*Flatten\(path: "all.@.maker"\)[^]*"users"/);
    const [{ queryPlan, serviceMap }] = didResolve.mock.calls[0];
    expect(queryPlan.node.nodes.map(({ kind }) => kind)).toEqual(['Fetch', 'Flatten']);
    expect(Object.keys(serviceMap)).toEqual(['products', 'reviews', 'users']);
  });
});

describe.each([ApolloGateway, BraidGateway])('%o', (Gateway) => {
  it('neither shares a request nor sends one again, and estimates no cost', async () => {
    const sdl = 'type Query { list(n: Int): [Int] @listSize(slicingArguments: ["n"]) }';
    const { sdl: supergraphSdl, subgraphs } = await startSubgraphs({ only: { sdl } });
    const { query } = await serve({ supergraphSdl }, { Gateway });
    const held = hold(subgraphs.only);
    const both = Promise.all([query('{ list }'), query('{ list }')]);
    await vi.waitFor(() => expect(subgraphs.only.requests).toHaveLength(2), 20_000);
    held.release();
    expect(await both).toEqual([1, 2].map(() => ({ data: { list: null } })));

    subgraphs.only.intercept = (_, response) => response.destroy();
    for (let turn = 0; turn < 15; turn++) expect(faults(await query('{ list }'))).toEqual(['INTERNAL_SERVER_ERROR']);
    expect(subgraphs.only.requests).toHaveLength(17);
  });

  it('shows each hook what it expects', async () => {
    const { sdl, users } = await startShop();
    const seen = [];
    class Watching extends RemoteGraphQLDataSource {
      willSendRequest({ kind, request, context, pathInIncomingRequest }) {
        seen.push([kind, Object.keys(request), [...request.http.headers], context.user, pathInIncomingRequest]);
      }
      didReceiveResponse({ response, request }) {
        seen.push([response.http.status, response.http.headers.get('content-type'), request.variables]);
        return response;
      }
      didEncounterError(error, request, response, context) {
        seen.push([error.name, error.code, request.url === this.url, response, context.user]);
      }
    }
    const buildService = ({ name, url }) => new (name === 'users' ? Watching : RemoteGraphQLDataSource)({ url });
    const { query } = await serve({ supergraphSdl: sdl, buildService }, { Gateway });
    await query('{ all: products(first: 1) { maker { name } } }');
    await users.stop();
    await vi.waitFor(async () => {
      await query('{ whoAmI }');
      expect(seen.at(-1)).toEqual(['FetchError', 'ECONNREFUSED', true, undefined, 'ada']);
    });

    const keys = ['query', 'variables', 'operationName', 'http'];
    expect(seen.slice(0, 2)).toEqual([
      ['incoming operation', keys, [['content-type', 'application/json']], 'ada', ['all', '@', 'maker']],
      [200, 'application/json', { representations: [{ __typename: 'User', id: 'u1' }] }],
    ]);
  });

  it('sends a hash first, and then the query, with apq', async () => {
    const { sdl, users } = await startShop();
    users.intercept = ({ query }, response, answer) => {
      if (query) return answer();
      response.setHeader('content-type', 'application/json').end('{"errors":[{"message":"PersistedQueryNotFound"}]}');
    };
    const buildService = ({ url }) => new RemoteGraphQLDataSource({ url, apq: true });
    const { query } = await serve({ supergraphSdl: sdl, buildService }, { Gateway });
    expect(await query('{ user(id: "u1") { name } }')).toEqual({ data: { user: { name: 'Ada' } } });
    const asked = users.requests.map(({ query, extensions }) => [typeof query, extensions.persistedQuery.version]);
    expect(asked).toEqual([
      ['undefined', 1],
      ['string', 1],
    ]);
  });

  it('gives a local subgraph the context, and variables that JSON cannot carry', async () => {
    const resolvers = { Query: { size: async (_, { file }, { user }) => `${user} ${await file.promise}` } };
    const sdl = 'scalar Upload type Query { size(file: Upload): String }';
    const { sdl: supergraphSdl, subgraphs } = await startSubgraphs({ only: { sdl } });
    const schema = buildSubgraphSchema({ typeDefs: subgraphs.only.typeDefs, resolvers });
    const { query } = await serve(
      { supergraphSdl, buildService: () => new LocalGraphQLDataSource(schema) },
      { Gateway },
    );
    const file = { promise: Promise.resolve(7) };
    expect(await query('query ($file: Upload) { size(file: $file) }', {}, { file })).toEqual({
      data: { size: 'ada 7' },
    });
  });

  it("hands the subgraphs' traces, and the paths of errors that have none, to Apollo Server", async () => {
    const { sdl, users, products, reviews } = await startShop();
    const traced = (durationNs) => (request, response, answer) => {
      const ftv1 = Buffer.from(Trace.encode({ durationNs, root: { child: [{ parentType: 'Own' }] } }).finish());
      const end = response.end.bind(response);
      if (request.headers['apollo-federation-include-trace'] === 'ftv1')
        response.end = (json) =>
          end(JSON.stringify({ ...JSON.parse(json), extensions: { ftv1: ftv1.toString('base64') } }));
      return answer();
    };
    [products.intercept, users.intercept] = [traced(11), traced(22)];
    reviews.intercept = (_, response) =>
      response
        .setHeader('content-type', 'application/json')
        .end('{"errors":[{"message":"No.","path":["reviewCount"]}]}');
    let metrics;
    const plugins = [
      ApolloServerPluginInlineTrace(),
      { requestDidStart: async (request) => void (metrics = request.metrics) },
    ];
    const { query } = await serve({ supergraphSdl: sdl }, { Gateway, plugins });

    const { extensions } = await query('{ products { maker { name } } }', {
      'apollo-federation-include-trace': 'ftv1',
    });
    const fetched = (serviceName, durationNs) => ({
      fetch: {
        serviceName,
        trace: { durationNs, root: { child: [{ parentType: 'Query' }] } },
        sentTime: expect.anything(),
        receivedTime: expect.anything(),
      },
    });
    const responsePath = ['products', '@', 'maker'].map((fieldName) => ({ fieldName }));
    expect(
      Trace.toObject(Trace.decode(Buffer.from(extensions.ftv1, 'base64')), { longs: Number }).queryPlan,
    ).toMatchObject({
      sequence: { nodes: [fetched('products', 11), { flatten: { responsePath, node: fetched('users', 22) } }] },
    });

    await query('{ reviewCount }');
    expect(metrics.nonFtv1ErrorPaths).toEqual([{ subgraph: 'reviews', path: ['reviewCount'] }]);
  });

  it('ignores a link to an unknown feature, unless it is for security or execution', async () => {
    const { sdl } = await startShop();
    const linking = (purpose) => ({ supergraphSdl: withLink(sdl, `url: "${APOLLO_SPECS}/novel/v0.1" ${purpose}`) });
    const { query } = await serve(linking(''), { Gateway });
    expect(await query(JOIN)).toEqual(JOINED);
    for (const purpose of ['for: SECURITY', 'for: EXECUTION'])
      await expect(new Gateway({ logger, ...linking(purpose) }).load()).rejects.toThrow('novel/v0.1');
  });

  it('lets a running mutation end after it is stopped', async () => {
    const { sdl, reviews } = await startShop();
    const { gateway, query } = await serve({ supergraphSdl: sdl }, { Gateway });
    const held = hold(reviews);
    const running = query('mutation { star(id: "p1") { title } }');
    await held.arrived;
    await gateway.stop();
    held.release();
    expect(await running).toEqual({ data: { star: { title: 'Lamp' } } });
  });
});

it.each(['connect/v0.1', 'authenticated/v0.9'])('refuses a link to %s even with no purpose', async (feature) => {
  const supergraphSdl = withLink((await startShop()).sdl, `url: "${APOLLO_SPECS}/${feature}"`);
  await expect(new BraidGateway({ logger, supergraphSdl }).load()).rejects.toThrow(feature);
});

it('takes HTTPS_PROXY for an http: subgraph as Apollo does, unless NO_PROXY or the settings say not to', async () => {
  const { sdl } = await startShop();
  const proxy = createServer((request, response) => {
    const data = { whoAmI: `proxy for ${new URL(request.url).pathname}` };
    response.writeHead(200, { 'content-type': 'application/json', connection: 'close' }).end(JSON.stringify({ data }));
  });
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => (vi.unstubAllEnvs(), void proxy.close()));
  const who = async (braid) => (await (await serve({ supergraphSdl: sdl, braid })).query('{ whoAmI }')).data.whoAmI;

  vi.stubEnv('HTTPS_PROXY', `http://127.0.0.1:${proxy.address().port}`);
  expect([await who(), await who({ fetch: { proxy: 'none' } })]).toEqual(['proxy for /graphql', null]);
  vi.stubEnv('NO_PROXY', '127.0.0.1');
  expect(await who()).toBe(null);
});

it("gives spans to the app's OpenTelemetry SDK", async () => {
  const { BasicTracerProvider, InMemorySpanExporter, SimpleSpanProcessor } =
    await import('@opentelemetry/sdk-trace-base');
  const { AsyncLocalStorage } = await import('node:async_hooks');
  const storage = new AsyncLocalStorage();
  const root = context.active();
  const exporter = new InMemorySpanExporter();
  trace.setGlobalTracerProvider(new BasicTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }));
  context.setGlobalContextManager({
    active: () => storage.getStore() ?? root,
    with: (active, run, self, ...rest) => storage.run(active, () => run.apply(self, rest)),
    disable: () => storage.disable(),
  });
  onTestFinished(() => (trace.disable(), context.disable()));

  const { sdl, users } = await startShop();
  users.intercept = (_, response) => response.writeHead(503).end();
  const { query } = await serve({ supergraphSdl: sdl, telemetry: { recordExceptions: true } });
  await query('query Makers { products { maker { name } } }');
  const spans = exporter.getFinishedSpans();
  expect(spans.map(({ name, attributes, status, events }) => [name, attributes, status.code, events.length])).toEqual([
    ['gateway.fetch', { service: 'products' }, SpanStatusCode.UNSET, 0],
    ['gateway.fetch', { service: 'users' }, SpanStatusCode.ERROR, 1],
    ['gateway.request', expect.objectContaining({ 'graphql.operation.name': 'Makers' }), SpanStatusCode.ERROR, 1],
  ]);
  expect(spans[1].parentSpanContext.spanId).toBe(spans[2].spanContext().spanId);
});

describe('the braid option', () => {
  it('turns on only the limit that it names', async () => {
    const { send, query } = await serve({ supergraphSdl: (await startShop()).sdl, braid: { limits: { depth: 2 } } });
    const { status, result } = await send(JOIN);
    expect([status, faults(result)]).toEqual([400, ['MAX_DEPTH_LIMIT']]);
    const aliases = Array.from({ length: 300 }, (_, at) => `a${at}: reviewCount`);
    expect((await query(`{ ${aliases} }`)).data.a299).toBe(3);
  });

  it('forwards and returns headers, masks errors, and sets a deadline', async () => {
    const { sdl, users, reviews } = await startShop();
    const braid = {
      headers: { forward: ['authorization'], return: ['x-served-by'] },
      errors: { mask: true },
      subgraphs: { reviews: { timeoutMs: 50 } },
    };
    const { send, query } = await serve({ supergraphSdl: sdl, braid });
    users.intercept = (_, response, answer) => (response.setHeader('x-served-by', 'u'), answer());
    const { headers, result } = await send('{ whoAmI }', { authorization: 'bo' });
    expect([headers.get('x-served-by'), result]).toEqual(['u', { data: { whoAmI: 'bo' } }]);

    users.intercept = (_, response) => response.writeHead(500).end('internal page');
    const masked = await query('{ whoAmI }');
    expect([faults(masked).length, /internal page|127\.0/.test(JSON.stringify(masked))]).toEqual([1, false]);
    hold(reviews);
    expect((await query('{ reviewCount }')).data).toEqual({ reviewCount: null });
  });

  it('caches for each value of a computed header, and tells Apollo Server how long a hit may be kept', async () => {
    const { sdl, users } = await startShop();
    users.intercept = (_, response, answer) => (response.setHeader('cache-control', 'public, max-age=60'), answer());
    const willSendRequest = ({ request, incomingRequestContext }) =>
      request.http.headers.set('authorization', incomingRequestContext.request.http.headers.get('x-user'));
    const buildService = ({ url }) => new RemoteGraphQLDataSource({ url, willSendRequest });
    const { send } = await serve({ supergraphSdl: sdl, buildService, braid: { cache: { enabled: true } } });
    for (const user of ['ada', 'bo', 'ada']) {
      const { result, headers } = await send('{ whoAmI }', { 'x-user': user });
      expect([result.data.whoAmI, headers.get('cache-control')]).toEqual([
        user,
        expect.stringMatching(/=\d+, private$/),
      ]);
    }
    expect(users.requests).toHaveLength(2);
  });

  it('verifies tokens for @authenticated, which denies everyone otherwise', async () => {
    const provider = await startProvider();
    const only = { sdl: 'type Query { secret: Int @authenticated }', resolvers: { Query: { secret: () => 1 } } };
    const { sdl: supergraphSdl } = await startSubgraphs({ only });
    const guarded = await serve({ supergraphSdl, braid: { auth: { jwt: [provider.settings] } } });
    const headers = await provider.bearer();
    expect(await guarded.query('{ secret }', headers)).toEqual({ data: { secret: 1 } });
    expect((await guarded.send('{ secret }', { authorization: 'Bearer x' })).status).toBe(401);
    const plain = await serve({ supergraphSdl });
    expect(faults(await plain.query('{ secret }', headers))).toEqual(['UNAUTHORIZED_FIELD_OR_TYPE secret']);
  });

  it.each([
    [{ rateLimit: { enabled: true } }, 'braid.rateLimit would have no effect inside Apollo Server'],
    [{ limits: { bodyBytes: 1 } }, 'braid.limits.bodyBytes would have no effect'],
    [{ limits: { depth: 'deep' } }, '"braid.limits.depth" is not valid'],
    [{ limitz: {} }, 'limitz'],
  ])('rejects %j', (braid, message) => {
    expect(() => new BraidGateway({ supergraphSdl: '', braid })).toThrow(message);
  });
});

it('stops fragments that multiply without bound', async () => {
  const { query } = await serve({ supergraphSdl: (await startShop()).sdl });
  const fragments = Array.from({ length: 30 }, (_, at) => `fragment F${at} on Query { ...F${at + 1} ...F${at + 1} }`);
  const result = await query(`{ ...F0 } ${fragments.join(' ')} fragment F30 on Query { reviewCount }`);
  expect(faults(result)).toEqual(['MAX_SELECTIONS_LIMIT']);
});
