import { writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { dirname, join } from 'node:path';
import { listen } from '@braid/runtime';
import { expect, it, onTestFinished, vi } from 'vitest';
import { Network } from '../src/subgraph/network.js';
import { loadConfig, loadSupergraph } from '../src/index.js';
import { RoverSource } from '../src/supergraph/rover-source.js';
import { scratchFile } from './support/files.js';
import { serve, silent, startSubgraphs } from './support/graph.js';
import { listenApart } from './support/ports.js';

const eventually = (check) => vi.waitFor(check, 40_000);

async function follow(path, settings) {
  const log = [];
  const note = (fields, message) => void log.push(message ? `${message}: ${fields.reason}` : fields);
  const logger = Object.assign(Object.create(silent), { warn: note, error: note });
  const config = await loadConfig({ env: {} });
  const source = new RoverSource(path, { pollMs: 20, logger, connect: (name) => new Network(config, name) });
  return { log, serving: serve(source, { pollMs: 20, ...settings }, { logger }) };
}

it('waits for a subgraph, follows files and running schemas, and keeps the last graph that composes', async () => {
  let running = 'type Query { now: Int }';
  const server = createServer((_, response) => response.end(JSON.stringify({ data: { _service: { sdl: running } } })));
  const { origin, port, drain } = await listenApart(server);
  await drain(0);
  const path = scratchFile(
    'supergraph.yaml',
    `operations: {}
subgraphs:
  books: { routing_url: none, schema: { file: books.graphql } }
  clock: { schema: { subgraph_url: "${origin}" } }`,
  );
  const writeBooks = (sdl) => writeFileSync(join(dirname(path), 'books.graphql'), sdl);
  writeBooks('type Query { title: String }');
  const { log, serving } = await follow(path, { subgraphs: { books: { url: origin } } });
  await eventually(() => expect(log).toEqual([`waiting for subgraphs: Cannot reach ${origin}/ (ECONNREFUSED).`]));

  const clock = await listen(server, { host: '127.0.0.1', port });
  onTestFinished(() => clock.drain(0));
  const { query } = await serving;
  const fields = async () =>
    (await query('{ __schema { queryType { fields { name } } } }')).data.__schema.queryType.fields.map(
      ({ name }) => name,
    );
  expect(await fields()).toEqual(['title', 'now']);

  running = 'type Query { now: Int, zone: String }';
  await eventually(async () => expect(await fields()).toEqual(['title', 'now', 'zone']));

  writeBooks('type Query {\n  title: Title\n}');
  await eventually(() =>
    expect(log.at(-1)).toMatch(/^keeping the last good[^]*books.graphql:2:10[^]*Unknown type Title/),
  );
  expect(await fields()).toEqual(['title', 'now', 'zone']);

  await clock.drain(0);
  writeBooks('type Query { title: String, pages: Int }');
  await eventually(async () => expect(await fields()).toEqual(['title', 'pages', 'now', 'zone']));
  expect(log).toContain('The subgraph "clock" is down, so its last schema is used.');
  expect(log.filter((line) => /"operations" is unknown|"routing_url" is not/.test(line))).toHaveLength(2);
});

it.each([
  ['a schema that does not compose', '{ sdl: "type Query { a: Nope }" }', 'Unknown type Nope'],
  ['a missing file', '{ file: gone.graphql }', 'gone.graphql'],
])('does not start on %s', async (_, schema, message) => {
  const path = scratchFile(
    'supergraph.yaml',
    `subgraphs:\n  a: { routing_url: "http://127.0.0.1", schema: ${schema} }`,
  );
  await expect((await follow(path)).serving).rejects.toThrow(message);
});

it("rejects by name a link to one of Apollo's features that it lacks, even with no purpose", async () => {
  const { sdl } = await startSubgraphs({ a: { sdl: 'type Query { a: Int }' } });
  const linking = (feature, more = '') =>
    loadSupergraph(
      `${sdl.replace('schema', `schema @link(url: "https://specs.apollo.dev/${feature}"${more})`)} directive @own on FIELD_DEFINITION`,
      'It',
    );
  for (const feature of ['connect/v0.2', 'future/v0.1', 'context/v0.9'])
    await expect(linking(feature)).rejects.toThrow(new RegExp(feature.replace('/', '.*')));
  await expect(linking('own/v1.0', ', import: ["@own"]')).resolves.toMatchObject({ subgraphs: [{ name: 'a' }] });
});
