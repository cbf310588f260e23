import { existsSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { composeOrThrow } from '@braid/composition';
import { loadSupergraph } from '@braid/gateway';
import { RegistryClient } from '@braid/registry-client';
import { listen } from '@braid/runtime';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { braid, braidServer, type RunningServer } from '../support/braid-process.js';
import { ROOT } from '../support/scratch-clone.js';
import { scratchFolder } from '../support/scratch-folder.js';

const ADMIN = { BRAID_ADMIN_TOKEN: 'for-this-test' };
const link = (imports: string) =>
  `extend schema @link(url: "https://specs.apollo.dev/federation/v2.9", import: [${imports}])\n`;
const BOOKS = `${link('"@key"')}type Query { books: [Book] }\ntype Book @key(fields: "id") { id: ID! title: String }`;
const shelves = (fields: string) => `${link('"@key"')}type Book @key(fields: "id") {\n  id: ID!\n  ${fields}\n}`;

let folder: Awaited<ReturnType<typeof scratchFolder>>;
let server: RunningServer;
let registry: RegistryClient;

const write = (name: string, content: string | Buffer) => writeFile(join(folder.path, name), content);
const cli = (line: string, env: NodeJS.ProcessEnv = ADMIN) =>
  braid(line.split(' '), { cwd: folder.path, env: { BRAID_REGISTRY_URL: server.url, ...env } });
const refused = (message: string, status = 1) => ({ status, stderr: expect.stringContaining(message) });

beforeAll(async () => {
  folder = await scratchFolder();
  server = await braidServer(['registry', '--port', '0'], { cwd: folder.path, env: ADMIN });
  registry = new RegistryClient(server.url, ADMIN.BRAID_ADMIN_TOKEN);

  await write('books.graphql', BOOKS);
  await write('shelves.graphql', shelves('shelf: Int'));
  const entry = (name: string) =>
    `  ${name}: { routing_url: "${server.url}/${name}", schema: { file: ${name}.graphql } }\n`;
  await write('supergraph.yaml', `subgraphs:\n${entry('books')}${entry('shelves')}`);
  expect(await cli('publish-all supergraph.yaml')).toMatchObject({ status: 0, stdout: 'Published as version 1.\n' });
});
afterAll(async () => {
  await server?.stop();
  await folder.remove();
});

describe('braid check', () => {
  it('reads the schema from standard input', async () => {
    const piping = (input: string) =>
      braid(['check', 'shelves', '--schema', '-'], {
        cwd: folder.path,
        env: { BRAID_REGISTRY_URL: server.url, ...ADMIN },
        input,
      });
    expect(await piping(shelves('shelf: Int row: Int'))).toMatchObject({
      status: 0,
      stdout: expect.stringContaining("Field 'row' was added"),
    });
    expect(await piping(shelves('shelf: Nope'))).toMatchObject(refused('<stdin>:4:'));
    expect(await piping('')).toMatchObject(refused('Standard input is empty.'));
  });

  it('passes an unused breaking change with a warning, and refuses it once it is used', async () => {
    await write('next.graphql', Buffer.from(`\ufeff${shelves('row: Int').replaceAll('\n', '\r\n')}`, 'utf16le'));
    expect(await cli('check shelves --schema next.graphql')).toEqual({
      status: 0,
      stderr: '',
      stdout: `  breaking   Field 'shelf' was removed from object type 'Book'
             warning: this passes only because nothing used it in the last 7 days
  safe       Field 'row' was added to object type 'Book'
The check passed, with 2 changes.
`,
    });

    const operation = {
      id: 'a',
      name: 'Find',
      client: { name: 'till', version: '2' },
      count: 7,
      coordinates: ['Book.shelf'],
    };
    const headers = { authorization: `Bearer ${ADMIN.BRAID_ADMIN_TOKEN}` };
    await fetch(`${server.url}/usage`, { method: 'POST', headers, body: JSON.stringify({ operations: [operation] }) });
    const { status, stdout } = await cli('check shelves --schema next.graphql --json');
    expect({ status, report: JSON.parse(stdout) }).toMatchObject({
      status: 1,
      report: { verdict: 'breaking', changes: [{ usage: { operations: [{ name: 'Find', requests: 7 }] } }, {}] },
    });
    expect(await cli('unpublish shelves')).toMatchObject(refused('This breaks operations that use Book.shelf.'));
  });

  it("points into the user's file when the schema does not compose", async () => {
    await write('clash.graphql', shelves('title: String'));
    expect(await cli('check shelves --schema clash.graphql')).toMatchObject(
      refused('\nclash.graphql:4:3: INVALID_FIELD_SHARING'),
    );
  });

  it("prints a schema's text without letting it drive the terminal", async () => {
    await write('loud.graphql', shelves('"\\u001b[2J" shelf: Int'));
    const { stdout } = await cli('check shelves --schema loud.graphql');
    expect(stdout).toContain('\\u001b[2J');
    expect(stdout).not.toContain('\u001b');
  });
});

it.concurrent.each([
  ['check shelves', ADMIN, refused('--schema is missing', 2)],
  ['rollback latest', ADMIN, refused('VERSION is "latest"', 2)],
  ['token issue ci', ADMIN, refused('either --subgraph SUBGRAPH or --gateway', 2)],
  ['history --registry 4001', ADMIN, refused('--registry is "4001"', 2)],
  ['history', {}, refused('needs a token')],
  ['history', { BRAID_REGISTRY_TOKEN: 'stale' }, refused('does not know this token')],
  ['registry --port 0', {}, refused('BRAID_ADMIN_TOKEN is not set')],
  ['new Reviews', {}, refused('"Reviews" cannot name a service', 2)],
  ['new reviews', {}, refused('in a clone of Braid')],
])('refuses "braid %s" with %j', async (line, env, outcome) => {
  expect(await cli(line, env)).toMatchObject(outcome);
});

it('prints a plan as a tree', async () => {
  await write('find.graphql', 'query Find { books { title shelf } }');
  await write('supergraph.graphql', (await registry.supergraph()).sdl);
  expect((await cli('plan find.graphql --supergraph supergraph.graphql')).stdout).toMatchInlineSnapshot(`
    "query Find: 2 steps, estimated cost 10
    └─ 1. books
       │  asks { books { title id } }
       └─ 2. shelves at books
             sends ... on Book { __typename id }
             asks { ... on Book { shelf } }
    "
  `);
});

it.each([
  ['@authenticated', '', true],
  ['@requiresScopes', '(scopes: [["a"]])', true],
  ['@cost', '(weight: 2)', true],
  ['@policy', '(policies: [["a"]])', true],
])('agrees with the gateway on whether %s can be served', async (directive, args, isServed) => {
  const subgraph = {
    name: 'extra',
    url: `${server.url}/extra`,
    sdl: `${link(`"${directive}"`)}type Query { a: Int ${directive}${args} }`,
  };
  const loading = loadSupergraph(composeOrThrow([subgraph]).supergraph, 'It');
  expect({
    gateway: await loading.then(Boolean, () => false),
    registry: (await registry.check({ subgraphs: [subgraph] })).verdict === 'passed',
  }).toEqual({ gateway: isServed, registry: isServed });
});

it("publishes a container's schema with its own token, and not again after a rollback", async () => {
  const service = await listen(
    createServer((_, response) => response.end()),
    { host: '127.0.0.1', port: 0 },
  );
  onTestFinished(() => service.drain(0));
  const { token } = await registry.issueToken('clock', { role: 'team', subgraph: 'clock' });
  const env = { PORT: String(service.port), BRAID_REGISTRY_URL: server.url, BRAID_REGISTRY_TOKEN: token };
  const program = [process.execPath, join(ROOT, 'deploy', 'announce.mjs')];
  const announce = () => braid(['clock.graphql', 'announced'], { cwd: folder.path, env, program });
  await write('clock.graphql', 'type Query { now: String }');

  expect(await announce()).toMatchObject({ status: 0 });
  expect(existsSync(join(folder.path, 'announced'))).toBe(true);
  expect((await registry.supergraph()).sdl).toContain(`url: "http://clock:${service.port}/graphql"`);

  // No traffic would have stopped a rollback, so it does not say that it passed for lack of any.
  expect((await cli('rollback')).stdout).toMatch(
    /^ {2}breaking +Field 'now' was removed .*\n +not used in the last 7 days\nVersion \d+ has rolled back to version \d+\.\n$/,
  );
  expect(await announce()).toMatchObject({ status: 0 });
  expect((await registry.supergraph()).sdl).not.toContain('clock');
});
