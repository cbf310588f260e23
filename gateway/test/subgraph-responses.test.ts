import { once } from 'node:events';
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { brotliCompressSync, brotliDecompressSync, deflateSync, gunzipSync, gzipSync } from 'node:zlib';
import { GraphQLScalarType } from 'graphql';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { faults, serve, startGraph, startSubgraphs } from './support/graph.js';
import { listenApart } from './support/ports.js';
import { recordingLogger } from './support/recording-logger.js';
import { shop } from './support/shop.js';
import { subscribe } from './support/subscribers.js';

const COUNT = '{ reviewCount }';
const THREE = '{"data":{"reviewCount":3}}';
const RENAMED = 'subscription { renamed { title } }';
const eventually = (check) => vi.waitFor(check, 20_000);
const sending =
  (body, status = 200) =>
  (_, response) =>
    response.writeHead(status).end(JSON.stringify(body));

/** The shop, with one subgraph replaced by a bare server. */
async function shopWith(name, handle, settings = {}, address = (origin) => `${origin}/graphql`) {
  const requests = [];
  const server = createServer(async (request, response) => {
    const asked = { url: request.url, headers: request.headers, body: await buffer(request) };
    requests.push(asked);
    handle(asked, response);
  });
  const { origin, drain } = await listenApart(server);
  onTestFinished(() => drain(0));
  const { logger, warnings } = recordingLogger();
  const { sdl } = await startSubgraphs(shop().definitions);
  const subgraphs = { [name]: { url: address(origin), ...settings.subgraphs?.[name] } };
  return { requests, warnings, server, ...(await serve(sdl, { ...settings, subgraphs }, { logger })) };
}

async function deferredPayloads(post, query) {
  const text = await (await post({ query }, { accept: 'multipart/mixed;deferSpec=20220824' })).text();
  return text.match(/^\{.*\}/gm).map((line) => JSON.parse(line));
}

describe('an HTTP error', () => {
  it.each([
    [401, 'Unauthorized', 'UNAUTHENTICATED', 'The subgraph "reviews" rejected the credentials.'],
    [401, '{"message":"Unauthorized"}', 'UNAUTHENTICATED', 'The subgraph "reviews" rejected the credentials.'],
    [401, '{"errors":[{"message":"Expired."}]}', 'UNAUTHENTICATED', 'Expired.'],
    [403, '<h1>No</h1>', 'FORBIDDEN', 'The subgraph "reviews" forbade the request.'],
    [503, '{"errors":[{"message":"Back at 9."}]}', 'SUBGRAPH_UNAVAILABLE', 'Back at 9.'],
    [502, '{"errors":[{"message":"No pool.","extensions":{"code":"DB"}}]}', 'DB', 'No pool.'],
    [500, '{"errors":["Broken."]}', 'DOWNSTREAM_SERVICE_ERROR', 'Broken.'],
    [400, '{"errors":{"message":"Just one."}}', 'DOWNSTREAM_SERVICE_ERROR', 'Just one.'],
    [503, THREE, 'SUBGRAPH_UNAVAILABLE', 'The subgraph "reviews" is unavailable.'],
  ])('%i with %s reaches the client as %s', async (status, body, code, message) => {
    const { query } = await shopWith('reviews', (_, response) => response.writeHead(status).end(body));
    const reply = await query(COUNT);
    expect([reply.data, faults(reply), reply.errors[0].message]).toEqual([
      { reviewCount: null },
      [`${code} reviewCount`],
      message,
    ]);
  });

  it('is still retried when it is a 503 with errors', async () => {
    const answers = [sending({ errors: [{ message: 'Busy.' }] }, 503), sending(JSON.parse(THREE))];
    const { query } = await shopWith('reviews', (...args) => answers.shift()(...args));
    expect(await query(COUNT)).toEqual(JSON.parse(THREE));
  });

  it.each(['auto', 'ws', 'sse'])('ends a subscription over %s with the code of a 401', async (transport) => {
    const deny = (_, response) => response.writeHead(401).end('Unauthorized');
    const { url } = await shopWith('products', deny, { subscriptions: { transport } });
    const { received } = subscribe(url, RENAMED);
    await eventually(() => expect(received.map(faults)).toEqual([['UNAUTHENTICATED']]));
  });
});

describe('compression', () => {
  it.each([
    ['gzip', gzipSync],
    ['X-Gzip', gzipSync],
    ['deflate', deflateSync],
    ['br', brotliCompressSync],
    ['identity', (text) => text],
    ['none', (text) => text],
    ['gzip, br', (text) => brotliCompressSync(gzipSync(text))],
  ])('reads a response in %s that was not asked for', async (encoding, encode) => {
    const { query, requests } = await shopWith('reviews', (_, response) =>
      response.writeHead(200, { 'content-encoding': encoding }).end(encode(THREE)),
    );
    expect(await query(COUNT)).toEqual(JSON.parse(THREE));
    expect(requests[0].headers).not.toHaveProperty('accept-encoding');
  });

  it.each([
    ['gzip that grows past the limit', 200, 'gzip', gzipSync(THREE.padEnd(1e6)), 'SUBGRAPH_REPLY_TOO_LARGE'],
    ['brotli that does', 200, 'br', brotliCompressSync(THREE.padEnd(1e5)), 'SUBGRAPH_REPLY_TOO_LARGE'],
    ['gzip that is cut off', 200, 'gzip', gzipSync(THREE).subarray(0, 20), 'SUBGRAPH_INVALID_REPLY'],
    ['too many encodings', 200, 'gzip,gzip,gzip', gzipSync(gzipSync(gzipSync(THREE))), 'SUBGRAPH_INVALID_REPLY'],
    ['a 401 that cannot be read', 401, 'gzip', 'No', 'UNAUTHENTICATED'],
  ])('rejects %s', async (_, status, encoding, body, code) => {
    const handle = (_, response) => response.writeHead(status, { 'content-encoding': encoding }).end(body);
    const { query } = await shopWith('reviews', handle, { fetch: { maxReplyBytes: 10_000 } });
    expect(faults(await query(COUNT))).toEqual([`${code} reviewCount`]);
  });

  it.each([
    ['gzip', gunzipSync],
    ['br', brotliDecompressSync],
  ])('sends only large requests in %s, and asks for compressed responses', async (encoding, decode) => {
    const { query, requests } = await shopWith('users', sending({ data: { user: null } }), {
      fetch: { compression: { responses: true } },
      subgraphs: { users: { compression: { requests: encoding } } },
    });
    for (const id of ['é', 'é'.repeat(2000)]) await query('query ($id: ID!) { user(id: $id) { name } }', { id });
    expect(requests.map(({ headers }) => [headers['content-encoding'], headers['accept-encoding']])).toEqual([
      [undefined, 'br, gzip'],
      [encoding, 'br, gzip'],
    ]);
    expect(JSON.parse(decode(requests[1].body)).variables).toEqual({ id: 'é'.repeat(2000) });
  });

  it('reads a compressed event stream', async () => {
    const events = 'event: next\ndata: {"data":{"renamed":{"title":"A"}}}\n\nevent: complete\ndata:\n\n';
    const headers = { 'content-type': 'text/event-stream', 'content-encoding': 'gzip' };
    const { url } = await shopWith('products', (_, response) => response.writeHead(200, headers).end(gzipSync(events)));
    const { received } = subscribe(url, RENAMED);
    await eventually(() => expect(received).toEqual([{ data: { renamed: { title: 'A' } } }]));
  });
});

describe('a redirect', () => {
  const redirecting = (status, location) => (request, response) =>
    request.url === '/graphql' ? response.writeHead(status, { location }).end() : response.end(THREE);

  it.each([
    [307, '/graphql/', ['/graphql', '/graphql/', '/graphql/']],
    [308, 'v2?a=1', ['/graphql', '/v2?a=1', '/v2?a=1']],
    [307, '/today', ['/graphql', '/today', '/graphql', '/today']],
  ])('%i to %s is followed, and remembered only if it lasts', async (status, location, paths) => {
    const { query, requests } = await shopWith('reviews', redirecting(status, location));
    for (let sent = 0; sent < 2; sent++) expect(await query(COUNT)).toEqual(JSON.parse(THREE));
    expect(requests.map(({ url }) => url)).toEqual(paths);
    expect(new Set(requests.map(({ body }) => String(body))).size).toBe(1);
  });

  it('is not followed to another origin, round in a circle, or as a GET', async () => {
    const other = await shopWith('reviews', sending({}));
    const elsewhere = `http://127.0.0.1:${other.server.address().port}/graphql/`;
    for (const [status, location, sent] of [
      [307, `${elsewhere}?key=secret`, 1],
      [307, '/graphql', 4],
      [302, '/login', 1],
    ]) {
      const { query, requests, warnings } = await shopWith('reviews', redirecting(status, location), {
        fetch: { retries: 0 },
      });
      expect(faults(await query(COUNT))).toEqual(['SUBGRAPH_UNAVAILABLE reviewCount']);
      expect(requests).toHaveLength(sent);
      expect(warnings[0][0].detail).toContain(`status ${status} to ${location.split('?')[0]};`);
    }
    expect(other.requests).toEqual([]);
  });

  it('is followed by a subscription', async () => {
    const { url } = await shopWith('products', (request, response) => {
      if (request.url === '/graphql') return response.writeHead(307, { location: '/graphql/' }).end();
      response.writeHead(200, { 'content-type': 'text/event-stream' });
      response.write('event: next\ndata: {"data":{"renamed":{"title":"A"}}}\n\n');
    });
    const { received } = subscribe(url, RENAMED);
    await eventually(() => expect(received).toEqual([{ data: { renamed: { title: 'A' } } }]));
  });
});

describe('a user and password in the URL', () => {
  const withPassword = (origin) => `${origin.replace('//', '//ada:s%40cret@')}/graphql`;
  const BASIC = `Basic ${btoa('ada:s@cret')}`;

  it("are sent in place of the client's token, by queries and subscriptions, and never shown", async () => {
    const fail = (_, response) => response.writeHead(404).end();
    const { url, query, requests, warnings } = await shopWith('products', fail, {}, withPassword);
    const reply = await query('{ products { title } }', {}, { authorization: 'Bearer mine' });
    const { received } = subscribe(url, RENAMED);
    await eventually(() => expect(received).toHaveLength(1));

    expect(requests.map(({ headers }) => headers.authorization)).toEqual([BASIC, BASIC, BASIC]);
    expect(warnings).toHaveLength(2);
    expect(JSON.stringify([reply, received, warnings])).not.toMatch(/cret|YWRh/);
  });

  it('are left out of the message about a bad URL, and must be the same for all replicas', async () => {
    const { sdl, subgraphs } = await startSubgraphs(shop().definitions);
    const { url } = subgraphs.users;
    await expect(serve(sdl.replace(url, 'htp://ada:secret@users/'))).rejects.toThrow('the URL "htp://users/"');
    await expect(serve(sdl, { subgraphs: { users: { url: [url, withPassword(url)] } } })).rejects.toThrow(
      'The URLs in subgraphs.users.url differ in their user or password.',
    );
  });
});

describe('an error with no place in the response', () => {
  const product = { __typename: 'Product', id: 'p1', title: 'Lamp' };
  const ODD = { message: 'Odd.', extensions: { code: 'DOWNSTREAM_SERVICE_ERROR', serviceName: 'products' } };

  it.each([
    ['a field that nobody selected', ['product', 'price']],
    ['a key that only the gateway selected', ['product', 'id']],
    ['a type name that only the gateway selected', ['product', '__typename']],
    ['another root field', ['products', 3]],
  ])('reaches the client once, from %s', async (_, path) => {
    const { query } = await shopWith('products', sending({ data: { product }, errors: [{ message: 'Odd.', path }] }));
    expect(await query('{ product(id: "p1") { title stars } }')).toEqual({
      data: { product: { title: 'Lamp', stars: 1 } },
      errors: [ODD],
    });
  });

  it.each([false, true])('reaches the client from an entity that was not asked for, with cache %s', async (enabled) => {
    const errors = [{ message: 'Odd.', path: ['_entities', 7, 'stars'] }];
    const { query } = await shopWith('reviews', sending({ data: { _entities: [{ stars: 1 }] }, errors }), {
      cache: { enabled },
    });
    expect((await query('{ product(id: "p1") { stars } }')).errors).toMatchObject([{ message: 'Odd.' }]);
  });

  it('comes in the last deferred part', async () => {
    const errors = [{ message: 'Odd.', path: ['product', 'price'] }];
    const { post } = await shopWith('products', sending({ data: { product }, errors }));
    expect(await deferredPayloads(post, '{ product(id: "p1") { title ... @defer { stars } } }')).toEqual([
      { data: { product: { title: 'Lamp' } }, hasNext: true },
      { incremental: [{ path: ['product'], data: { stars: 1 }, errors: [ODD] }], hasNext: false },
    ]);
  });
});

it.each(['when', 'representations'])("names the client's variable $%s when a subgraph rejects it", async (name) => {
  const { query } = await startGraph({
    dates: {
      sdl: 'scalar Date type Query { on(day: Date): Int }',
      resolvers: { Date: new GraphQLScalarType({ name: 'Date', parseValue: (text) => JSON.parse(text) }) },
    },
  });
  const { errors } = await query(`query ($${name}: Date) { on(day: $${name}) }`, { [name]: 'soon' });
  expect(errors[0].message).toContain(`Variable "$${name}" got invalid value "soon"`);
});

describe('the transport of subscriptions', () => {
  const onlySse = ({ headers }, response) => {
    if (headers.accept !== 'text/event-stream') return response.end('{"errors":[{"message":"Must provide query."}]}');
    response.writeHead(200, { 'content-type': 'text/event-stream' });
    response.write('event: next\ndata: {"data":{"renamed":{"title":"A"}}}\n\n');
  };

  it.each(['answers', 'drops'])('is found once, at a subgraph that %s an upgrade', async (habit) => {
    const { url, server, requests } = await shopWith('products', onlySse);
    if (habit === 'drops')
      server.on('upgrade', ({ headers }, socket) => (requests.push({ headers }), socket.destroy()));
    for (let opened = 0; opened < 2; opened++) {
      const { received } = subscribe(url, RENAMED);
      await eventually(() => expect(received).toEqual([{ data: { renamed: { title: 'A' } } }]));
    }
    expect(requests.map(({ headers }) => headers.upgrade ?? 'sse')).toEqual(['websocket', 'sse', 'sse']);
  });

  it.each([
    ['ws', onlySse],
    ['auto', sending({ errors: [{ message: 'Not acceptable.' }] }, 406)],
    ['sse', sending({ data: { renamed: null } })],
  ])('is named in an error that is not retryable, when %s does not work', async (transport, handle) => {
    const { url } = await shopWith('products', handle, { subscriptions: { transport } });
    const { received } = subscribe(url, RENAMED);
    await eventually(() => expect(received).toHaveLength(1));
    expect(received[0].errors).toEqual([
      {
        message: expect.stringContaining('subgraphs.products.subscriptions.transport'),
        extensions: { code: 'SUBSCRIPTION_UNSUPPORTED', serviceName: 'products' },
      },
    ]);
  });

  it('is not blamed when the subgraph is down', async () => {
    const { url, server } = await shopWith('products', sending({}, 503));
    for (const stop of [() => {}, () => once(server.close(), 'close')]) {
      server.closeAllConnections();
      await stop();
      const { received } = subscribe(url, RENAMED);
      await eventually(() => expect(received.map(faults)).toEqual([['SUBSCRIPTION_INTERRUPTED']]));
    }
  });
});

describe("subgraphs' extensions", () => {
  async function noted(settings) {
    const graph = await startGraph(shop().definitions, settings);
    const product = { __typename: 'Product', id: 'p1' };
    graph.products.intercept = sending({ data: { product }, extensions: { cost: 1, 'x-a': 'a', secret: 1 } });
    graph.reviews.intercept = sending({ data: { _entities: [{ stars: 1 }] }, extensions: { cost: 2, secret: 2 } });
    return graph;
  }

  it.each([
    [{}, undefined],
    [{ extensions: { return: ['cost', 'x-*'] } }, { cost: 2, 'x-a': 'a' }],
    [{ extensions: { return: ['cost'], merge: 'first' } }, { cost: 1 }],
    [{ extensions: { return: ['cost'], merge: 'append' } }, { cost: [1, 2] }],
    [{ subgraphs: { products: { extensions: { return: ['cost'] } } } }, { cost: 1 }],
  ])('are passed up as %j says', async (settings, extensions) => {
    const { query } = await noted(settings);
    expect(await query('{ product(id: "p1") { stars } }')).toEqual({ data: { product: { stars: 1 } }, extensions });
  });

  it('come with the deferred part that they belong to', async () => {
    const { post } = await noted({ extensions: { return: ['cost'] } });
    const payloads = await deferredPayloads(post, '{ product(id: "p1") { id ... @defer { stars } } }');
    expect(payloads.map(({ extensions }) => extensions)).toEqual([{ cost: 1 }, { cost: 2 }]);
  });
});

describe('masked errors', () => {
  const LEAK = { message: 'select * from secrets', path: ['reviewCount'], extensions: { code: 'DB', sql: 'secrets' } };
  const MASK = { errors: { mask: true, unmaskedCodes: ['BAD_USER_INPUT'] } };

  it.each([200, 503])('keep only their code and path at status %i, and go to the log', async (status) => {
    const hint = { message: 'Too long.', path: ['reviewCount'], extensions: { code: 'BAD_USER_INPUT', max: 3 } };
    const { query, warnings } = await shopWith('reviews', sending({ errors: [LEAK, hint] }, status), MASK);
    const { errors } = await query(COUNT, {}, { 'x-request-id': 'r1' });
    expect(errors.map(({ message, path, extensions }) => [message, path, extensions])).toEqual([
      ['The subgraph "reviews" reported an error.', LEAK.path, { code: 'DB', serviceName: 'reviews', requestId: 'r1' }],
      ['Too long.', LEAK.path, { code: 'BAD_USER_INPUT', max: 3, serviceName: 'reviews' }],
    ]);
    expect(warnings.at(-1)).toMatchObject([
      { requestId: 'r1', errors: [{ message: LEAK.message }] },
      'masked subgraph errors',
    ]);
  });

  it("leave alone the gateway's own errors, and a subgraph that is exempt", async () => {
    const down = await shopWith('reviews', sending('No', 404), MASK);
    expect((await down.query(COUNT)).errors[0].message).toBe('The subgraph "reviews" is unavailable.');
    const settings = { ...MASK, subgraphs: { reviews: { errors: { mask: false } } } };
    const exempt = await shopWith('reviews', sending({ errors: [LEAK] }), settings);
    expect((await exempt.query(COUNT)).errors[0].message).toBe(LEAK.message);
  });

  it.each([
    ['an event', 'text/event-stream', `event: next\ndata: ${JSON.stringify({ errors: [LEAK] })}\n\n`],
    ['the rejection', 'application/json', JSON.stringify({ errors: [LEAK] })],
  ])('include those in %s of a subscription', async (_, type, body) => {
    const handle = (_, response) => response.writeHead(200, { 'content-type': type }).end(body);
    const { url } = await shopWith('products', handle, MASK);
    const { received } = subscribe(url, RENAMED);
    await eventually(() => expect(received[0].errors[0].extensions.code).toBe('DB'));
    expect(JSON.stringify(received)).not.toContain('secrets');
  });
});
