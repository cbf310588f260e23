import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { connect } from 'node:tls';
import { brotliCompressSync, brotliDecompressSync, deflateSync, gunzipSync, gzipSync } from 'node:zlib';
import { Agent, request } from 'undici';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { WebSocket } from 'ws';
import { loadConfig } from '../src/index.js';
import { scratchFile } from './support/files.js';
import { faults, serve, startGraph, startSubgraphs } from './support/graph.js';
import { startProvider } from './support/provider.js';
import { shop } from './support/shop.js';
import { subscribe } from './support/subscribers.js';

const COUNT = { data: { reviewCount: 3 } };
const JSON_TYPE = { 'content-type': 'application/json' };
const body = JSON.stringify({ query: '{ reviewCount }' });
const postTo = (url, options = {}) => request(url, { method: 'POST', body, headers: JSON_TYPE, ...options });

/** The status of the answer to a WebSocket's handshake. */
function handshake(url, options) {
  const socket = new WebSocket(String(url).replace('http', 'ws'), 'graphql-transport-ws', options);
  return new Promise((resolve, reject) => {
    socket.on('open', () => (socket.close(), resolve(101))).on('error', reject);
    socket.on('unexpected-response', (_, response) => resolve(response.resume().statusCode));
  });
}

describe('paths', () => {
  it('serves / beside /graphql, and still sends a browser from there to GraphiQL', async () => {
    const { url } = await startGraph(shop().definitions);
    const root = new URL('/', url);
    expect(await (await postTo(root)).body.json()).toEqual(COUNT);
    expect(await (await fetch(`${root}?query={reviewCount}`)).json()).toEqual(COUNT);
    expect(await handshake(root)).toBe(101);
    expect((await fetch(root, { headers: { accept: 'text/html' } })).url).toBe(url);
  });

  it('serves only the configured ones, with the files of GraphiQL', async () => {
    const paths = { graphql: '/api/v1/gql', live: '/livez', ready: '/readyz' };
    const { url, query } = await startGraph(shop().definitions, { paths });
    expect(new URL(url).pathname).toBe('/api/v1/gql');
    expect(await query('{ reviewCount }')).toEqual(COUNT);
    const statusOf = async (path) => (await postTo(new URL(path, url))).statusCode;
    expect(await Promise.all(['/livez', '/readyz', '/graphql', '/', '/health/live'].map(statusOf))).toEqual([
      200, 200, 404, 404, 404,
    ]);
    expect([await handshake(url), await handshake(new URL('/graphql', url))]).toEqual([101, 404]);

    const page = await (await fetch(url, { headers: { accept: 'text/html' } })).text();
    const script = await fetch(new URL(/<script[^>]* src="([^"]+)"/.exec(page)[1], url), { method: 'HEAD' });
    expect(script.headers.get('content-type')).toContain('javascript');
  });

  it.each([
    [{ graphql: 'graphql' }, 'expected a path such as /api/graphql'],
    [{ graphql: '/api/*' }, 'expected a path such as /api/graphql'],
    [{ live: '/' }, 'A health check cannot have a path that is in paths.graphql'],
  ])('rejects %j', async (paths, message) => {
    await expect(loadConfig({ env: {}, flags: { paths } })).rejects.toThrow(message);
  });
});

describe('a token in a cookie or another header', () => {
  async function start(settings = {}) {
    const provider = await startProvider();
    const auth = { jwt: [provider.settings], token: { cookie: 'session', header: 'X-Token' } };
    const { authorization } = await provider.bearer();
    const graph = await startGraph(shop().definitions, { auth, ...settings });
    return { ...graph, provider, authorization, token: authorization.slice('Bearer '.length) };
  }

  it('is verified, and reaches subgraphs as a bearer token', async () => {
    const { query, token, authorization, provider, users } = await start();
    const other = await provider.bearer({ sub: 'u2' });
    const whoAmI = async (headers) => (await query('{ whoAmI }', {}, headers)).data.whoAmI;
    expect(await whoAmI({ cookie: `my_session=x; session=${token}; theme=dark` })).toBe(authorization);
    expect(await whoAmI({ cookie: `session="${token}"` })).toBe(authorization);
    expect(await whoAmI({ 'x-token': token, cookie: 'session=stale' })).toBe(authorization);
    expect(await whoAmI({ 'x-token': authorization })).toBe(authorization);
    expect(await whoAmI({ ...other, 'x-token': token })).toBe(other.authorization);
    expect(await whoAmI({ cookie: 'session=; theme=dark' })).toBeNull();
    expect(faults(await query('{ whoAmI }', {}, { cookie: 'session=forged' }))).toEqual(['UNAUTHENTICATED']);
    expect(users.requests.filter(({ headers }) => headers.cookie)).toEqual([]);
  });

  it('does not let another site use the cookie', async () => {
    const { url, token, authorization } = await start({ cors: { origins: ['*', 'https://app.example'] } });
    const cookie = `session=${token}`;
    const get = (headers) => fetch(`${url}?query={whoAmI}`, { headers });
    expect(faults(await (await get({ cookie })).json())).toEqual(['CSRF_PREVENTED']);
    expect(await (await get({})).json()).toEqual({ data: { whoAmI: null } });

    const allowed = await get({ cookie, 'apollo-require-preflight': 'true', origin: 'https://app.example' });
    expect(await allowed.json()).toEqual({ data: { whoAmI: authorization } });
    expect(allowed.headers.get('vary').split(', ')).toEqual(expect.arrayContaining(['cookie', 'x-token']));
    expect(allowed.headers.get('access-control-allow-credentials')).toBe('true');
    const stranger = await get({ origin: 'https://other.example' });
    expect(stranger.headers.get('access-control-allow-credentials')).toBeNull();

    expect(await handshake(url, { origin: 'https://other.example', headers: { cookie } })).toBe(403);
    expect(await handshake(url, { origin: 'https://app.example', headers: { cookie } })).toBe(101);
  });

  it("comes from a WebSocket's handshake, and ends its subscriptions when it expires", async () => {
    const { url, provider, token, authorization } = await start();
    const asked = subscribe(url, '{ whoAmI }', { handshakeHeaders: { cookie: `session=${token}` } });
    await vi.waitFor(() => expect(asked.received).toEqual([{ data: { whoAmI: authorization } }]), 10_000);

    const brief = await provider.bearer({ exp: Math.floor(Date.now() / 1000) + 2 });
    const handshakeHeaders = { cookie: `session=${brief.authorization.slice('Bearer '.length)}` };
    const { received } = subscribe(url, 'subscription { renamed { id } }', { handshakeHeaders });
    await vi.waitFor(() => expect(received.map(faults)).toEqual([['TOKEN_EXPIRED']]), 10_000);
  });
});

describe('compression', () => {
  it('reads compressed bodies, and applies the limit to what they hold', async () => {
    const { post } = await startGraph(shop().definitions, { limits: { bodyBytes: 10_000 } });
    const send = async (encoding, bytes) => {
      const response = await post('', { 'content-encoding': encoding }, { body: bytes });
      const result = await response.json();
      return result.data ?? [response.status, ...faults(result)];
    };
    for (const [encoding, encode] of Object.entries({ gzip: gzipSync, br: brotliCompressSync, deflate: deflateSync })) {
      expect(await send(encoding, encode(body.padEnd(10_000)))).toEqual(COUNT.data);
      expect(await send(encoding, encode(body.padEnd(10_001)))).toEqual([413, 'BODY_TOO_LARGE']);
      expect(await send(encoding, encode(body).subarray(0, 12))).toEqual([400, 'BAD_REQUEST']);
    }
    expect(await send('zstd', body)).toEqual([415, 'UNSUPPORTED_MEDIA_TYPE']);
  });

  it('sends what the client prefers, once it is turned on', async () => {
    const { url, sdl, products } = await startGraph(shop().definitions, {
      compression: { enabled: true, minBytes: 50 },
    });
    const query = '{ products { title price } }';
    const DECODERS = { br: brotliDecompressSync, gzip: gunzipSync, none: (bytes) => bytes };
    async function encodingOf(accepted, parameters = { query }, at = url) {
      const headers = { ...JSON_TYPE, 'accept-encoding': accepted };
      const response = await postTo(at, { headers, body: JSON.stringify(parameters) });
      const encoding = response.headers['content-encoding'] ?? 'none';
      const result = JSON.parse(DECODERS[encoding](Buffer.from(await response.body.bytes())));
      expect([result].flat()[0]).toEqual({ data: expect.any(Object) });
      return encoding;
    }
    const accepted = ['gzip, br', 'GZIP', 'br;q=0.5, gzip', '*', '*, br; q=0', 'gzip;q=0', 'zstd', ''];
    expect(await Promise.all(accepted.map((each) => encodingOf(each)))).toEqual([
      'br',
      'gzip',
      'gzip',
      'br',
      'gzip',
      'none',
      'none',
      'none',
    ]);
    expect(await encodingOf('gzip', [{ query }])).toBe('gzip');
    expect(await encodingOf('gzip', { query: '{ reviewCount }' })).toBe('none');
    expect(await encodingOf('gzip', { query }, (await serve(sdl)).url)).toBe('none');

    products.intercept = (_, response, answer) => (response.setHeader('cache-control', 'public, max-age=9'), answer());
    const { headers } = await fetch(`${url}?query=${query}`);
    expect(headers.get('vary')).toContain('accept-encoding');
    expect(headers.get('etag')).toMatch(/^W\//);
    const again = await request(`${url}?query=${query}`, { headers: { 'if-none-match': headers.get('etag') } });
    expect(again.statusCode).toBe(304);
  });
});

describe('TLS', () => {
  /** Makes a self-signed certificate for loopback. */
  function certificate() {
    const cwd = dirname(scratchFile('empty', ''));
    const key = '-newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -keyout key.pem';
    const command = `req -x509 -days 2 ${key} -out cert.pem -subj /CN=test -addext subjectAltName=IP:127.0.0.1`;
    execFileSync('openssl', command.split(' '), { cwd, stdio: 'pipe' });
    const files = { certFile: join(cwd, 'cert.pem'), keyFile: join(cwd, 'key.pem') };
    return { files, cert: readFileSync(files.certFile), key: readFileSync(files.keyFile) };
  }

  async function ask(url, connect) {
    const dispatcher = new Agent({ connect });
    onTestFinished(() => dispatcher.destroy());
    return await (await postTo(url, { dispatcher })).body.json();
  }

  it('serves HTTPS and WebSockets, takes a renewed certificate, and closes idle connections on a stop', async () => {
    const [first, second] = [certificate(), certificate()];
    const { url, gateway } = await startGraph(shop().definitions, { tls: first.files, pollMs: 20 });
    expect(url).toMatch(/^https:/);
    expect(await ask(url, { ca: first.cert })).toEqual(COUNT);
    expect(await handshake(url, { ca: first.cert })).toBe(101);

    copyFileSync(second.files.certFile, first.files.certFile);
    copyFileSync(second.files.keyFile, first.files.keyFile);
    await vi.waitFor(async () => expect(await ask(url, { ca: second.cert })).toEqual(COUNT), 10_000);

    const idle = connect({ host: '127.0.0.1', port: Number(new URL(url).port), ca: second.cert });
    idle.write('GET /health/live HTTP/1.1\r\nhost: a\r\nconnection: upgrade\r\nupgrade: h2c\r\n\r\n');
    expect(String(await once(idle, 'data'))).toMatch(/^HTTP\/1.1 200/);
    const [farewell] = await Promise.all([once(idle, 'data'), gateway.stop()]);
    expect(String(farewell)).toMatch(/^HTTP\/1.1 408/);
  });

  it('lets in only the clients of clientCaFile', async () => {
    const [server, client] = [certificate(), certificate()];
    const tls = { ...server.files, clientCaFile: client.files.certFile };
    const { url } = await startGraph(shop().definitions, { tls });
    expect(await ask(url, { ca: server.cert, cert: client.cert, key: client.key })).toEqual(COUNT);
    await expect(ask(url, { ca: server.cert })).rejects.toThrow();
    await expect(ask(url, { ca: server.cert, cert: server.cert, key: server.key })).rejects.toThrow();
  });

  it('does not start on files that it cannot use', async () => {
    const { sdl } = await startSubgraphs({ reviews: { sdl: 'type Query { a: Int }' } });
    const [{ files }, other] = [certificate(), certificate()];
    const start = (changes) => serve(sdl, { tls: { ...files, ...changes } });
    await expect(start({ keyFile: other.files.keyFile })).rejects.toThrow('Give a certificate and its own key');
    await expect(start({ certFile: `${files.certFile}.gone` })).rejects.toThrow(/Cannot read tls.certFile.*ENOENT/);
    writeFileSync(other.files.certFile, '');
    await expect(start({ clientCaFile: other.files.certFile })).rejects.toThrow(/clientCaFile.*holds no certificate/);
  });
});
