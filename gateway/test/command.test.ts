import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { request } from 'node:http';
import { devNull } from 'node:os';
import { dirname, join } from 'node:path';
import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { loadConfig } from '../src/index.js';
import { scratchFile } from './support/files.js';
import { startSubgraphs } from './support/graph.js';
import { shop } from './support/shop.js';

function start(...args) {
  const env = { PATH: process.env.PATH };
  const child = spawn(process.execPath, [fileURLToPath(new URL('../dist/main.js', import.meta.url)), ...args], { env });
  onTestFinished(() => child.kill('SIGKILL'));
  return child;
}

it('serves from several workers, sums their metrics, and stops them all on SIGTERM', async () => {
  const { sdl } = await startSubgraphs(shop().definitions);
  const child = start(
    '--supergraph',
    scratchFile('supergraph.graphql', sdl),
    '--port',
    '0',
    '--admin-port',
    '0',
    '--workers',
    '2',
  );
  const lines = [];
  createInterface(child.stderr).on('line', (line) => lines.push(JSON.parse(line)));
  // The second worker is still loading when the first is ready.
  await vi.waitFor(() => expect(lines).not.toEqual([]), 50_000);
  expect((await fetch(`${lines[0].adminUrl}/metrics`)).status).toBe(200);
  await vi.waitFor(() => expect(lines.map(({ msg }) => msg)).toEqual(['ready', 'ready']), 50_000);
  expect(lines[1].url).toBe(lines[0].url);

  const ask = async () => (await fetch(`${lines[0].url}?query={reviewCount}`)).json();
  expect(await Promise.all(Array.from({ length: 6 }, ask))).toEqual(Array(6).fill({ data: { reviewCount: 3 } }));
  expect(await (await fetch(`${lines[0].adminUrl}/metrics`)).text()).toContain(
    'braid_operation_duration_seconds_count{kind="query"} 6',
  );
  child.kill('SIGTERM');
  expect(await once(child, 'close')).toEqual([0, null]);
});

it('invalidates the memory cache of every worker, after a mutation and from the admin port', async () => {
  const { definitions, product } = shop();
  const { sdl, subgraphs } = await startSubgraphs(definitions);
  const { products } = subgraphs;
  products.intercept = (_, response, answer) => (response.setHeader('cache-control', 'public, max-age=600'), answer());
  const config = scratchFile(
    'braid.yaml',
    'port: 0\nadminPort: 0\nworkers: 2\ncache: { enabled: true, invalidationKey: k }',
  );
  const child = start('--supergraph', scratchFile('supergraph.graphql', sdl), '--config', config);
  const lines = [];
  createInterface(child.stderr).on('line', (line) => lines.push(JSON.parse(line)));
  await vi.waitFor(() => expect(lines.map(({ msg }) => msg)).toEqual(['ready', 'ready']), 50_000);

  // Workers take turns at new connections, so each request has its own.
  async function post(url, body, headers = { 'content-type': 'application/json' }) {
    const sent = request(url, { method: 'POST', agent: false, headers }).end(JSON.stringify(body));
    return JSON.parse(await text((await once(sent, 'response'))[0]));
  }
  async function expectTitleFromBothWorkers(title) {
    products.requests.length = 0;
    for (let asked = 0; asked < 4 || (products.requests.length < 2 && asked < 100); asked++)
      expect(await post(lines[0].url, { query: '{ product(id: "p1") { title } }' })).toEqual({
        data: { product: { title } },
      });
    expect(products.requests).toHaveLength(2);
  }

  await expectTitleFromBothWorkers('Lamp');
  product('p1').title = 'Torch';
  const byType = [{ kind: 'type', subgraph: 'products', type: 'Product' }];
  expect(await post(`${lines[0].adminUrl}/invalidation`, byType, { authorization: 'k' })).toEqual({});
  await expectTitleFromBothWorkers('Torch');
  await post(lines[0].url, { query: 'mutation { rename(id: "p1", title: "Candle") { id } }' });
  await expectTitleFromBothWorkers('Candle');
  child.kill('SIGTERM');
  expect(await once(child, 'close')).toEqual([0, null]);
});

it('runs the hooks of a config module in every worker', async () => {
  const sdl = 'type Query { secret: Int @policy(policies: [["never"]]) }';
  const supergraph = scratchFile('supergraph.graphql', (await startSubgraphs({ a: { sdl } })).sdl);
  const config = scratchFile(
    'braid.config.mjs',
    `let user;
    export default {
      port: 0,
      workers: 2,
      context: ({ req }) => ({ user: req.headers['x-user'] }),
      policies: { never: (context) => ((user = context.user), false) },
      formatError: () => ({ message: user, extensions: { pid: process.pid } }),
    };`,
  );
  const child = start('--supergraph', supergraph, '--config', config);
  const lines = [];
  createInterface(child.stderr).on('line', (line) => lines.push(JSON.parse(line)));
  await vi.waitFor(() => expect(lines.map(({ msg }) => msg)).toEqual(['ready', 'ready']), 50_000);

  const pids = new Set();
  for (let asked = 0; pids.size < 2 && asked < 100; asked++) {
    const sent = request(`${lines[0].url}?query={secret}`, { agent: false, headers: { 'x-user': `u${asked}` } }).end();
    const { errors } = JSON.parse(await text((await once(sent, 'response'))[0]));
    expect(errors[0].message).toBe(`u${asked}`);
    pids.add(errors[0].extensions.pid);
  }
  expect(pids.size).toBe(2);
  child.kill('SIGTERM');
  await once(child, 'close');
});

it.each([
  [['--port', 'abc'], 2, '--port is "abc"'],
  [['--workers', '257'], 2, '--workers is "257"'],
  [['--supergraph', 'a', '--registry', 'b'], 2, 'not both'],
  [[], 2, 'needs a supergraph'],
  [['--config', devNull], 2, `${devNull} sets neither`],
  [['--supergraph', 'absent.graphql', '--workers', '2'], 1, 'Cannot read absent.graphql'],
])('refuses %j with a message and no stack', async (args, status, message) => {
  const child = start(...args);
  const [said, [code]] = await Promise.all([text(child.stderr), once(child, 'exit')]);
  expect([code, said.split(message).length - 1, /\n\s+at /.test(said)]).toEqual([status, 1, false]);
});

describe('settings', () => {
  it('come from flags, then the environment, then the file', async () => {
    const file = scratchFile(
      'braid.yaml',
      'port: 1\nadminPort: 1\nworkers: 1\nsupergraph: s.graphql\nheaders: { set: { x-key: "${env.KEY}" } }',
    );
    expect(
      await loadConfig({ file, env: { BRAID_PORT: '2', BRAID_ADMIN_PORT: '2', KEY: 'k' }, flags: { port: 3 } }),
    ).toMatchObject({
      port: 3,
      adminPort: 2,
      workers: 1,
      supergraph: join(dirname(file), 's.graphql'),
      headers: { forward: ['authorization'], set: { 'x-key': 'k' } },
    });
  });

  it('take the fallback of a variable that is unset or empty', async () => {
    const file = scratchFile('braid.yaml', 'overrideLabels: ["${env.UNSET:-a}", "${env.EMPTY:-b}"]');
    expect((await loadConfig({ file, env: { EMPTY: '' } })).overrideLabels).toEqual(['a', 'b']);
  });

  it('expand a variable once, however often an anchor repeats it', async () => {
    const file = scratchFile(
      'braid.yaml',
      "headers: &h { set: { x-key: '${env.KEY}' } }\nsubgraphs: { a: { headers: *h } }",
    );
    const { subgraphs } = await loadConfig({ file, env: { KEY: 'a${b}c' } });
    expect(subgraphs.a.headers.set).toEqual({ 'x-key': 'a${b}c' });
  });

  it('take numbers and switches from variables, and leave text as text', async () => {
    const file = scratchFile(
      'braid.yaml',
      'port: ${env.N}\nintrospection: ${env.UNSET:-off}\nfetch:\n  retryRatio: ${env.UNSET:-0.5}\noverrideLabels:\n  - ${env.N}',
    );
    expect(await loadConfig({ file, env: { N: '7' } })).toMatchObject({
      port: 7,
      introspection: false,
      fetch: { retryRatio: 0.5 },
      overrideLabels: ['7'],
    });
  });

  it.each([
    ['port:\u00a01\nhost: a', 'no-break spaces'],
    ['limits: { dept: 3 }', 'there is no setting named "limits.dept"'],
    ['limits: { depth: deep }', '"limits.depth" is not valid'],
    ['headers: { forward: [*-id] }', 'Put a value that starts with * in quotes'],
    ['port: [', 'not valid YAML or JSON'],
    ['host: ${env.ABSENT}', 'braid.yaml: The variable ABSENT is not set. Set it, or write'],
    ['host: ${HOST}', 'braid.yaml: ${HOST} is not a variable that Braid knows.'],
  ])('are refused for %s', async (content, message) => {
    await expect(loadConfig({ file: scratchFile('braid.yaml', content), env: {} })).rejects.toThrow(message);
  });
});
