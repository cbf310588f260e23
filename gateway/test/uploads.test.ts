import { hash, randomBytes } from 'node:crypto';
import { get, request } from 'node:http';
import { buffer } from 'node:stream/consumers';
import GraphQLUpload from 'graphql-upload/GraphQLUpload.mjs';
import { expect, it, vi } from 'vitest';
import { faults, serve, startGraph } from './support/graph.js';
import { startSubgraph } from './support/subgraph.js';

const PREFLIGHT = { 'apollo-require-preflight': 'true' };
const ONE = { query: 'mutation ($file: Upload!) { store(files: [$file]) }', variables: { file: null } };

async function storage(settings) {
  const log = [];
  const store = async (_, { files }) => {
    const stored = [];
    for (const file of files) {
      const { filename, mimetype, createReadStream } = await file;
      log.push('began');
      const bytes = await buffer(createReadStream()).catch((error) => (log.push('aborted'), Promise.reject(error)));
      log.push('stored');
      stored.push(`${filename} ${mimetype} ${hash('md5', bytes)}`);
    }
    return stored;
  };
  const sdl = 'scalar Upload type Query { a: Int } type Mutation { store(files: [Upload!]!): [String] }';
  return {
    log,
    ...(await startGraph({ files: { sdl, resolvers: { Upload: GraphQLUpload, Mutation: { store } } } }, settings)),
  };
}

async function upload(url, operations, map, files, headers = PREFLIGHT) {
  const body = new FormData();
  body.set('operations', JSON.stringify(operations));
  body.set('map', JSON.stringify(map));
  for (const [name, bytes] of Object.entries(files))
    body.set(name, new Blob([bytes], { type: 'image/png' }), `${name} é.png`);
  return await (await fetch(url, { method: 'POST', body, headers })).json();
}

it('takes files to the subgraph byte for byte, in whatever order they come', async () => {
  const { url } = await storage();
  const files = { a: randomBytes(3_000_000), b: randomBytes(10), c: Buffer.alloc(0) };
  const operations = {
    query: 'mutation ($one: Upload!, $many: [Upload!]!) { first: store(files: $many) second: store(files: [$one]) }',
    variables: { one: null, many: [null, null] },
  };
  const stored = (name) => `${name} é.png image/png ${hash('md5', files[name])}`;
  expect(
    await upload(url, operations, { a: ['variables.one'], b: ['variables.many.0'], c: ['variables.many.1'] }, files),
  ).toEqual({
    data: { first: [stored('b'), stored('c')], second: [stored('a')] },
  });
});

it('refuses an upload that is unsafe, malformed or over a limit', async () => {
  const { url, log } = await storage({ limits: { uploads: 1, uploadBytes: 100_000 } });
  const map = { a: ['variables.file'] };
  expect(faults(await upload(url, ONE, map, { a: 'x' }, {}))).toEqual(['CSRF_PREVENTED']);
  expect(faults(await upload(url, ONE, { a: ['variables.__proto__.x'] }, { a: 'x' }))).toEqual(['BAD_REQUEST']);
  expect(faults(await upload(url, ONE, { ...map, b: [] }, { a: 'x', b: 'y' }))).toEqual(['TOO_MANY_UPLOADS']);
  expect(faults(await upload(url, ONE, map, {}))).toEqual(['UPLOAD_INCOMPLETE store']);
  expect(faults(await upload(url, ONE, map, { a: randomBytes(5_000_000) }))).toEqual(['UPLOAD_TOO_LARGE store']);
  expect(log).not.toContain('stored');
  expect(faults(await upload(url, ONE, map, { a: randomBytes(100_000) }))).toEqual([]);
});

it('streams a file as it comes, and aborts it when the client does', async () => {
  const { url, log } = await storage();
  const client = request(url, {
    method: 'POST',
    headers: { ...PREFLIGHT, 'content-type': 'multipart/form-data; boundary=b' },
  }).on('error', () => {});
  const part = (name, content) => `--b\r\nContent-Disposition: form-data; name=${name}\r\n\r\n${content}\r\n`;
  client.write(
    part('"operations"', JSON.stringify(ONE)) +
      part('"map"', '{"a":["variables.file"]}') +
      part('"a"; filename="a"', 'x'.repeat(1000)),
  );

  await vi.waitFor(() => expect(log).toEqual(['began']), 20_000);
  client.destroy();
  await vi.waitFor(() => expect(log).toEqual(['began', 'aborted']), 20_000);
});

it('takes uploads and routes to another replica when one refuses the connection', async () => {
  const { sdl, files } = await storage();
  const stopped = await startSubgraph('files', { sdl: 'type Query { a: Int }' });
  await stopped.stop();
  const { url } = await serve(sdl, {
    subgraphs: { files: { url: [stopped.url, files.url] } },
    routes: [{ path: '/files/', subgraph: 'files' }],
  });
  files.onGet = (_, response) => response.end('found');

  const stored = { data: { store: [`a é.png image/png ${hash('md5', 'x')}`] } };
  for (let turn = 0; turn < 12; turn++) {
    expect(await upload(url, ONE, { a: ['variables.file'] }, { a: 'x' })).toEqual(stored);
    expect(await (await fetch(new URL('/files/a', url))).text()).toBe('found');
  }
});

it('passes GETs under a route to its subgraph, and nothing outside it', async () => {
  const { url, files } = await storage({ routes: [{ path: '/files/', subgraph: 'files' }] });
  files.onGet = ({ url }, response) =>
    response.setHeader('content-type', 'image/png').setHeader('set-cookie', 'a=b').end(url);
  const reply = await fetch(new URL('/files/a.png?v=1', url));
  expect(await reply.text()).toBe('/files/a.png?v=1');
  expect(['content-type', 'x-content-type-options', 'set-cookie'].map((name) => reply.headers.get(name))).toEqual([
    'image/png',
    'nosniff',
    null,
  ]);

  for (const path of ['/files/../metrics', '/files/%2e%2e/metrics', '/files/..%2fmetrics', '/filesystem']) {
    expect((await new Promise((resolve) => get(url, { path }, resolve))).resume().statusCode, path).toBe(404);
  }
});
