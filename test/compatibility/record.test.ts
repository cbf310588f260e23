import { existsSync, readFileSync } from 'node:fs';
import { mkdir, readdir, stat, symlink, writeFile } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import type * as gateway from '@braid/gateway';
import { beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { braid } from '../support/braid-process.js';
import { scratchFolder } from '../support/scratch-folder.js';
import { exportedNames } from './exported-names.js';
import { recordData, writeJson } from './record-data.js';
import { Clone, Release, SERVICE_FILE_SUFFIX } from './release.js';
import { commandsOf, configKeysOf, possibleErrorCodesOf, surveyPrograms } from './survey.js';

const { TEST_RECORD_RELEASE: root, TEST_DATABASE_URL: databaseUrl, TEST_NATS_URL: natsUrl } = process.env;

const HEADERS = { forward: ['x-locale'], set: { 'x-key': 'k' }, return: ['x-cost'] };

/** A value for each setting that has no default. Nothing is started with them. */
const SETTINGS: gateway.GatewayConfigInput = {
  $schema: 'config.schema.json',
  adminPort: 4001,
  supergraph: 'supergraph.graphql',
  registry: { url: 'http://registry.example', token: 'token', cacheFile: 'last.graphql' },
  graphiql: { examples: [{ name: 'First', query: '{ __typename }' }] },
  plugins: ['plugin.mjs'],
  persistedQueries: { manifests: ['manifest.json'] },
  headers: HEADERS,
  subgraphs: {
    books: {
      url: ['http://books.example/graphql'],
      timeoutMs: 2000,
      headers: HEADERS,
      subscriptions: { transport: 'sse', url: 'http://books.example/stream' },
    },
  },
  routes: [{ path: '/covers/', subgraph: 'books' }],
  auth: { jwt: [{ jwksUrl: 'https://id.example/keys', issuer: 'id', audience: 'api' }] },
  redis: { url: 'redis://redis.example' },
  tracing: { endpoint: 'http://collector.example' },
};

describe.runIf(root)('recording the release in TEST_RECORD_RELEASE', { timeout: 600_000 }, () => {
  const clone = new Clone(resolve(root ?? ''));
  const read = (file: string) => readFileSync(join(clone.root, file), 'utf8');
  let release: Release;

  beforeAll(async () => {
    if (!databaseUrl || !natsUrl) throw new Error('Recording needs TEST_DATABASE_URL and TEST_NATS_URL.');
    release = new Release(JSON.parse(read('package.json')).version);
    if (existsSync(release.path(''))) throw new Error(`${release.version} is recorded, and its fixtures never change.`);
    await mkdir(release.path(''));
  });

  async function writeList(name: string, facts: string[]): Promise<void> {
    expect(facts, name).not.toEqual([]);
    await writeFile(release.path(`${name}.txt`), `${[...new Set(facts)].sort().join('\n')}\n`);
  }

  it('records its stored data', () => recordData(clone, release, natsUrl!));

  it('records its interface', async () => {
    await writeList('exports', await exportedNames(clone));
    await writeList('commands', await commandsOf(clone));
    const manual = read('docs/error-codes.md') + read('docs/api.md');
    const isDocumented = (line: string) => manual.includes(`| \`${line.split(' ')[1]}\``);
    await writeList('error-codes', possibleErrorCodesOf(clone).filter(isDocumented));

    const { api, facts } = await surveyPrograms(clone);
    await writeFile(release.path('api.graphql'), api);
    for (const [name, lines] of Object.entries(facts)) await writeList(name, lines);
  });

  it('records its settings', async () => {
    const keys = configKeysOf(clone);
    await writeList('config-keys', keys);
    const { loadConfig }: typeof gateway = await import(pathToFileURL(clone.resolve('@braid/gateway')).href);
    const config = await loadConfig({ env: {}, flags: SETTINGS });
    const isSet = (key: string) =>
      key.split('.').reduce((parent: unknown, name) => {
        const holder = ([parent].flat()[0] ?? {}) as Record<string, unknown>;
        return name === '*' ? Object.values(holder)[0] : holder[name];
      }, config) !== undefined;
    expect(
      keys.filter((key) => !key.includes(' ') && !isSet(key)),
      'Add these to SETTINGS',
    ).toEqual([]);
    await writeJson(release.path('config.json'), config);
  });

  it('records a service from its "braid new"', async () => {
    const scratch = await scratchFolder();
    onTestFinished(scratch.remove);
    await symlink(join(clone.root, 'packages'), join(scratch.path, 'packages'), 'junction');
    expect(await braid(['new', 'reviews'], { cwd: scratch.path, program: clone.braid })).toMatchObject({ status: 0 });

    const service = join(scratch.path, 'services', 'reviews');
    for (const file of await readdir(service, { recursive: true })) {
      if ((await stat(join(service, file))).isDirectory()) continue;
      const target = release.path(join('service', file + SERVICE_FILE_SUFFIX));
      await mkdir(dirname(target), { recursive: true });
      await writeFile(target, readFileSync(join(service, file)));
    }
  });
});
