import { createHash, randomBytes } from 'node:crypto';
import { EventEmitter, on, once } from 'node:events';
import { chmod, readFile, writeFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { buildSubgraphSchema } from '@apollo/subgraph';
import { composeOrThrow } from '@braid/composition';
import { loadConfig, startGateway } from '@braid/gateway';
import { eventually } from '@braid/kit/testing';
import { createLogger, listen } from '@braid/runtime';
import { parse } from 'graphql';
import { createClient as createSseClient } from 'graphql-sse';
import { createClient as createWsClient } from 'graphql-ws';
import { createYoga } from 'graphql-yoga';
import { Agent, fetch as fetchWith, FormData, type RequestInit } from 'undici';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { WebSocket } from 'ws';
import { makeCertificates } from '../faults/certificates.js';
import { freePort, Killable } from '../faults/killable.js';
import { ROOT } from '../support/scratch-clone.js';
import { scratchFolder } from '../support/scratch-folder.js';
import { lacks, pathOf } from './programs.js';

const SDL = `
  extend schema @link(url: "https://specs.apollo.dev/federation/v2.9", import: ["@key"])
  scalar Upload
  type Query { length(of: String!): Int held: String }
  type Mutation { hash(file: Upload!): String }
  type Subscription { said: String }
`;

const sha256 = (bytes: Uint8Array) => createHash('sha256').update(bytes).digest('hex');

describe.skipIf(lacks('nginx', 'openssl'))("nginx with the guide's config, in front of a gateway", () => {
  const events = new EventEmitter();
  const cleanUps: (() => unknown)[] = [];
  let origin: string, ca: Buffer;

  const resolvers = {
    Query: {
      length: (_: unknown, { of }: { of: string }) => of.length,
      held: async () => (await once(events, 'release'))[0],
    },
    Mutation: {
      hash: async (_: unknown, { file }: { file: File }) => sha256(new Uint8Array(await file.arrayBuffer())),
    },
    Subscription: { said: { subscribe: () => on(events, 'say'), resolve: ([word]: string[]) => word } },
  };

  function fetchFrom(localAddress: string) {
    const dispatcher = new Agent({ connect: { ca, servername: 'localhost' }, localAddress });
    onTestFinished(() => dispatcher.destroy());
    return (url: string, init: RequestInit) => fetchWith(url, { ...init, dispatcher });
  }
  const post = (body: object, headers = {}, from = '127.0.0.1') =>
    fetchFrom(from)(`${origin}/graphql`, {
      method: 'POST',
      headers: { 'content-type': 'application/json', ...headers },
      body: JSON.stringify(body),
    });

  beforeAll(async () => {
    const folder = await scratchFolder();
    cleanUps.push(folder.remove);
    // nginx's workers are not root, and keep large bodies in this folder.
    await chmod(folder.path, 0o755);
    const file = await makeCertificates(pathOf('openssl')!, folder.path);
    ca = await readFile(file('ca.crt'));

    const yoga = createYoga({ schema: buildSubgraphSchema({ typeDefs: parse(SDL), resolvers }), logging: false });
    const subgraph = await listen(createServer(yoga), { host: '127.0.0.1', port: 0 });
    cleanUps.push(() => subgraph.drain(0));
    const { supergraph } = composeOrThrow([{ name: 'words', sdl: SDL, url: `${subgraph.origin}/graphql` }]);
    const flags = {
      port: 0,
      trustedProxies: ['127.0.0.1'],
      rateLimit: { enabled: true, capacity: 1000, refillPerSecond: 0.001 },
      // A heartbeat could push an event out of a buffer.
      subscriptions: { heartbeatMs: 600_000 },
    };
    const logger = createLogger('gateway', { BRAID_LOG_LEVEL: 'error' });
    const gateway = await startGateway({ supergraph, config: await loadConfig({ env: {}, flags }), logger });
    cleanUps.push(gateway.stop);

    origin = `https://127.0.0.1:${await freePort()}`;
    const guide = await readFile(join(ROOT, 'docs/run-in-production.md'), 'utf8');
    let site = /^```nginx\n(.*?)^```$/ms.exec(guide)![1]!;
    for (const [theirs, ours] of Object.entries({
      'server 127.0.0.1:4000': `server ${new URL(gateway.url).host}`,
      'listen 443': `listen ${new URL(origin).host}`,
      '/etc/braid/tls.crt': file('server.crt'),
      '/etc/braid/tls.key': file('server.key'),
    })) {
      expect(site).toContain(theirs);
      site = site.replace(theirs, ours);
    }
    const paths = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((use) => `${use}_temp_path ${use};`);
    // Debian's own nginx.conf turns on gzip too.
    const http = ['access_log off;', 'gzip on;', ...paths, site].join('\n');
    await writeFile(
      file('nginx.conf'),
      `daemon off; pid nginx.pid; error_log stderr notice; events {} http { ${http} }`,
    );
    const args = ['-p', folder.path, '-c', 'nginx.conf', '-e', 'stderr'];
    const nginx = new Killable({ command: pathOf('nginx')!, args, ready: 'start worker process' });
    cleanUps.push(() => nginx.kill('SIGTERM'));
    await nginx.start();
  });

  afterAll(async () => {
    for (const cleanUp of cleanUps.reverse()) await cleanUp();
  });

  it('carries a query as large as the gateway takes', async () => {
    const response = await post({
      query: 'query ($of: String!) { length(of: $of) }',
      variables: { of: 'x'.repeat(2e6) },
    });
    expect(await response.json()).toEqual({ data: { length: 2e6 } });
  });

  it('carries an upload as large as the gateway takes', async () => {
    const bytes = randomBytes(10 * 1024 * 1024 - 1);
    const body = new FormData();
    body.set(
      'operations',
      JSON.stringify({ query: 'mutation ($f: Upload!) { hash(file: $f) }', variables: { f: null } }),
    );
    body.set('map', '{ "0": ["variables.f"] }');
    body.set('0', new Blob([bytes]), 'noise.bin');
    const headers = { 'apollo-require-preflight': 'true' };
    const response = await fetchFrom('127.0.0.1')(`${origin}/graphql`, { method: 'POST', headers, body });
    expect(await response.json()).toEqual({ data: { hash: sha256(bytes) } });
  });

  it('passes on the first part of @defer while the second is still held', async () => {
    const query = '{ length(of: "abc") ... @defer { held } }';
    const response = await post({ query }, { accept: 'multipart/mixed;deferSpec=20220824' });
    let received = '';
    const ended = (async () => {
      for await (const chunk of response.body!) received += Buffer.from(chunk).toString();
    })();
    await eventually(() => expect(received).toContain('{"data":{"length":3},"hasNext":true}\r\n---'));
    await eventually(() => expect(events.emit('release', 'at last')).toBe(true));
    await ended;
    expect(received).toMatch(/"held":"at last".*-----\r\n$/s);
  });

  it.each([
    ['SSE', () => createSseClient({ url: `${origin}/graphql`, fetchFn: fetchFrom('127.0.0.1'), retryAttempts: 0 })],
    [
      'a WebSocket, from a page of the same origin',
      () =>
        createWsClient({
          url: `${origin.replace('https', 'wss')}/graphql`,
          retryAttempts: 0,
          webSocketImpl: class extends WebSocket {
            constructor(url: string, protocol: string) {
              super(url, protocol, { ca, origin, servername: 'localhost' } as object);
            }
          },
        }),
    ],
  ])('passes on each event as it comes, and then the end of the subscription, over %s', async (_, connect) => {
    const client = connect();
    onTestFinished(() => client.dispose());
    const stream = client.iterate({ query: 'subscription { said }' });
    for (const said of ['one', 'two']) {
      const next = stream.next();
      await eventually(() => expect(events.emit('say', said)).toBe(true));
      expect((await next).value).toEqual({ data: { said } });
    }
    await stream.return!();
    // Node's iterator ends only at its next event.
    await eventually(() => expect(events.emit('say', 'unheard')).toBe(false));
  });

  it('gives each client its own rate limit, whatever address it claims', async () => {
    async function pointsLeft(from: string, headers = {}): Promise<number> {
      const response = await post({ query: '{ length(of: "") }' }, headers, from);
      await response.text();
      return Number(response.headers.get('ratelimit-remaining'));
    }
    const first = await pointsLeft('127.0.0.2');
    expect(await pointsLeft('127.0.0.2', { 'x-forwarded-for': '192.0.2.1' })).toBeLessThan(first);
    expect(await pointsLeft('127.0.0.3')).toBe(first);
  });
});
