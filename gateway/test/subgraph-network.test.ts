import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer, request } from 'node:http';
import { connect } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream';
import { text } from 'node:stream/consumers';
import { createServer as createTlsServer } from 'node:tls';
import GraphQLUpload from 'graphql-upload/GraphQLUpload.mjs';
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { loadConfig } from '../src/index.js';
import { proxyChooser } from '../src/subgraph/proxy.js';
import { faults, serve, startSubgraphs } from './support/graph.js';
import { subscribe } from './support/subscribers.js';

const folder = mkdtempSync(join(tmpdir(), 'braid-tls-'));
const file = (name) => join(folder, name);
const CA = { caFile: file('ca.pem') };
const CLIENT = { certFile: file('client.pem'), keyFile: file('client.key'), passphrase: 'open' };
const FILE = 'x'.repeat(3_000_000);

beforeAll(() => {
  const issue = (name, more) =>
    execFileSync(
      'openssl',
      `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -subj /CN=${name} -keyout ${name}.key -out ${name}.pem ${more}`.split(
        ' ',
      ),
      { cwd: folder, stdio: 'pipe' },
    );
  issue('ca', '-nodes');
  issue('server', '-nodes -CA ca.pem -CAkey ca.key -addext subjectAltName=IP:127.0.0.1');
  issue('client', '-passout pass:open -CA ca.pem -CAkey ca.key');
});
afterAll(() => rmSync(folder, { recursive: true }));

async function listening(server) {
  const sockets = new Set();
  server.on('connection', (socket) => sockets.add(socket));
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => (server.close(), sockets.forEach((socket) => socket.destroy())));
  return `127.0.0.1:${server.address().port}`;
}

const splice = (socket, url) => pipeline(socket, connect(new URL(url).port, '127.0.0.1'), socket, () => {});

async function startOne() {
  const { sdl, subgraphs } = await startSubgraphs({
    one: {
      sdl: 'scalar Upload type Query { a: Int } type Mutation { size(file: Upload!): Int } type Subscription { n: Int }',
      resolvers: {
        Upload: GraphQLUpload,
        Query: { a: () => 1 },
        Mutation: { size: async (_, { file }) => (await text((await file).createReadStream())).length },
        Subscription: {
          n: {
            subscribe: async function* () {
              yield { n: 2 };
            },
          },
        },
      },
    },
  });
  return { sdl, url: subgraphs.one.url };
}

/** Terminates TLS in front of a subgraph, and takes only clients with a certificate. */
async function behindTls(url) {
  const [ca, cert, key] = ['ca.pem', 'server.pem', 'server.key'].map((name) => readFileSync(file(name)));
  const server = createTlsServer({ ca, cert, key, requestCert: true }, (socket) => splice(socket, url));
  return `https://${await listening(server)}/graphql`;
}

/** A forward proxy that wants a password, and notes what it is asked. */
async function startProxy() {
  const seen = [];
  const admits = ({ method, url, headers }) =>
    headers['proxy-authorization'] === `Basic ${btoa('ada:s@cret')}` && seen.push(`${method} ${url}`);
  const server = createServer((asked, response) => {
    if (!admits(asked)) return response.writeHead(407).end();
    const onward = request(asked.url, { method: asked.method, headers: asked.headers }, (answer) =>
      answer.pipe(response.writeHead(answer.statusCode, answer.headers)),
    );
    pipeline(asked, onward, () => {});
  }).on('connect', (asked, socket) => {
    if (!admits(asked)) return socket.on('error', () => {}).end('HTTP/1.1 407 No\r\n\r\n');
    socket.write('HTTP/1.1 200 OK\r\n\r\n');
    splice(socket, `tcp://${asked.url}`);
  });
  return { seen, url: `http://ada:s%40cret@${await listening(server)}` };
}

async function upload(url) {
  const body = new FormData();
  body.set(
    'operations',
    JSON.stringify({ query: 'mutation ($f: Upload!) { size(file: $f) }', variables: { f: null } }),
  );
  body.set('map', '{"0":["variables.f"]}');
  body.set('0', new Blob([FILE]), 'a.txt');
  return await (await fetch(url, { method: 'POST', body, headers: { 'apollo-require-preflight': 'true' } })).json();
}

/** A query, an upload and a subscription. */
async function useEveryWay({ url, query }) {
  const results = [await query('{ a }'), await upload(url)];
  const { received } = subscribe(url, 'subscription { n }');
  await vi.waitFor(() => expect(received).toHaveLength(1), 20_000);
  return [...results, ...received];
}
const ANSWERS = [{ data: { a: 1 } }, { data: { size: FILE.length } }, { data: { n: 2 } }];
const FAILURES = [['SUBGRAPH_UNAVAILABLE a'], ['SUBGRAPH_UNAVAILABLE size'], ['SUBSCRIPTION_INTERRUPTED']];

describe.each(['ws', 'sse'])('with subscriptions over %s', (transport) => {
  const subscriptions = { transport };

  it('reaches a subgraph with a private CA and a client certificate, and with nothing less', async () => {
    const { sdl, url: plain } = await startOne();
    const url = await behindTls(plain);
    const using = async (shared, own) =>
      useEveryWay(await serve(sdl, { subscriptions, fetch: { tls: shared }, subgraphs: { one: { url, tls: own } } }));
    expect(await using(CA, CLIENT)).toEqual(ANSWERS);
    expect((await using(CA)).map(faults)).toEqual(FAILURES);
    expect((await using(CLIENT)).map(faults)).toEqual(FAILURES);
  });

  it('hands plain HTTP to a proxy, and tunnels a WebSocket', async () => {
    const [{ sdl, url }, proxy] = await Promise.all([startOne(), startProxy()]);
    expect(await useEveryWay(await serve(sdl, { subscriptions, fetch: { proxy: proxy.url } }))).toEqual(ANSWERS);
    const last = transport === 'ws' ? `CONNECT ${new URL(url).host}` : `POST ${url}`;
    expect(proxy.seen).toEqual([`POST ${url}`, `POST ${url}`, last]);
  });

  it('tunnels TLS through the proxy in the environment, and never goes around one that refuses', async () => {
    const [{ sdl, url: plain }, proxy] = await Promise.all([startOne(), startProxy()]);
    const url = await behindTls(plain);
    const settings = { subscriptions, fetch: { proxy: 'env', tls: { ...CA, ...CLIENT } }, subgraphs: { one: { url } } };
    onTestFinished(() => vi.unstubAllEnvs());
    for (const name of ['no_proxy', 'NO_PROXY']) vi.stubEnv(name, '');

    vi.stubEnv('https_proxy', proxy.url);
    expect(await useEveryWay(await serve(sdl, settings))).toEqual(ANSWERS);
    expect(proxy.seen).toEqual(Array(3).fill(`CONNECT ${new URL(url).host}`));
    vi.stubEnv('https_proxy', proxy.url.replace('cret', 'wrong'));
    expect((await useEveryWay(await serve(sdl, settings))).map(faults)).toEqual(FAILURES);
  });
});

it('uses no proxy unless asked, nor for a subgraph that is exempt', async () => {
  const [{ sdl }, proxy] = await Promise.all([startOne(), startProxy()]);
  onTestFinished(() => vi.unstubAllEnvs());
  for (const name of ['no_proxy', 'NO_PROXY']) vi.stubEnv(name, '');
  vi.stubEnv('http_proxy', proxy.url);
  for (const settings of [{}, { fetch: { proxy: 'env' }, subgraphs: { one: { proxy: 'none' } } }])
    expect(await (await serve(sdl, settings)).query('{ a }')).toEqual(ANSWERS[0]);
  expect(proxy.seen).toEqual([]);
});

it.each([
  ['*', 'http://users', false],
  ['svc.local', 'http://users.svc.local:4000', false],
  ['other, .SVC.local', 'http://users.svc.local', false],
  ['*.svc.local', 'http://mysvc.local', true],
  ['users:80', 'http://users', false],
  ['users:81', 'http://users', true],
  ['10.0.0.0/8', 'http://10.2.3.4:4000', false],
  ['10.0.0.0/8', 'http://11.2.3.4', true],
  ['::1', 'http://[::1]:4000', false],
  ['', 'https://users', false],
])('with NO_PROXY=%s and HTTP_PROXY alone, %s has a proxy: %s', (NO_PROXY, url, expected) => {
  const proxyFor = proxyChooser('env', { HTTP_PROXY: 'proxy:3128', NO_PROXY });
  expect(proxyFor(new URL(url))?.url.href).toBe(expected ? 'http://proxy:3128/' : undefined);
});

it('sends a whole upload on after a redirect, even as the first request', async () => {
  const { sdl, url } = await startOne();
  const front = createServer((asked, response) => {
    if (asked.url === '/graphql')
      return asked.once('data', () => response.writeHead(307, { location: '/graphql/' }).end());
    const onward = request(url, { method: 'POST', headers: asked.headers }, (answer) => answer.pipe(response));
    asked.pipe(onward);
  });
  const gateway = await serve(sdl, { subgraphs: { one: { url: `http://${await listening(front)}/graphql` } } });
  expect([await upload(gateway.url), await upload(gateway.url)]).toEqual([ANSWERS[1], ANSWERS[1]]);
});

it.each([
  [{ caFile: file('gone.pem') }, /fetch.tls.caFile: cannot read .*gone.pem \(ENOENT\)/],
  [{ caFile: file('ca.key') }, /ca.key holds no certificate/],
  [{ certFile: CLIENT.certFile }, /A client certificate needs both/],
  [{ ...CLIENT, passphrase: 'wrong' }, /fetch.tls.keyFile cannot be used/],
  [{ ...CLIENT, keyFile: file('server.key') }, /fetch.tls.keyFile cannot be used/],
])('does not start with unusable certificates (%#)', async (tls, message) => {
  await expect(serve((await startOne()).sdl, { fetch: { tls } })).rejects.toThrow(message);
});

it('finds certificates beside the config file', async () => {
  const subgraphs = { one: { tls: { certFile: 'client.pem', keyFile: 'client.key', passphrase: 'open' } } };
  writeFileSync(file('gateway.json'), JSON.stringify({ fetch: { tls: { caFile: 'ca.pem' } }, subgraphs }));
  const config = await loadConfig({ file: file('gateway.json'), env: {} });
  expect([config.fetch.tls, config.subgraphs.one.tls]).toEqual([CA, CLIENT]);
});
