import { readdir, stat, writeFile } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { QUERY_TO_TRY } from '@braid/cli';
import { describe, expect, it, onTestFinished } from 'vitest';
import { braid, braidUp } from '../support/braid-process.js';
import { postQuery } from '../support/post-query.js';
import { scratchFolder } from '../support/scratch-folder.js';
import { expectLibraryToWork, installedIn } from './library.js';

// These tests need the npm registry, so `npm test` leaves them out.

const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** Returns the last line printed, which for `pack` is the file's name. */
async function npm(cwd: string, ...args: string[]) {
  const outcome = await braid(args, { cwd, program: ['npm'] });
  expect(outcome.status, outcome.stderr).toBe(0);
  return outcome.stdout.trim().split('\n').at(-1)!;
}

/** Installs a package in an empty folder, and prints the sizes of one that was packed. */
async function install(sourceIn: (folder: string) => Promise<string>) {
  const { path: cwd, remove } = await scratchFolder();
  onTestFinished(remove);
  await writeFile(join(cwd, 'package.json'), '{}');
  const source = await sourceIn(cwd);
  await npm(cwd, 'install', '--engine-strict', '--prefer-offline', '--no-audit', source);

  const { names, bytes } = await installedIn(cwd);
  if (source.endsWith('.tgz')) {
    const [packed, installed] = [(await stat(source)).size, bytes].map((size) => (size / 1e6).toFixed(1));
    console.log(`${basename(source)}: ${packed} MB packed, ${installed} MB installed in ${names.length} packages`);
  }
  return { cwd, names };
}

const SOURCES = {
  'npm pack': async (folder: string) => join(folder, await npm(ROOT, 'pack', '--pack-destination', folder)),
  'a git URL': async () => `git+${pathToFileURL(ROOT).href.replace(/\/$/, '')}`,
};

describe.each(Object.entries(SOURCES))('installed in an empty folder from %s', (source, sourceIn) => {
  it('serves a query across three subgraphs, and GraphiQL, and is a library', { timeout: 600_000 }, async () => {
    const { cwd } = await install(sourceIn);

    const { url, stop } = await braidUp(['--demo'], { cwd, program: [join(cwd, 'node_modules/.bin/braid')] });
    onTestFinished(async () => void (await stop()));

    const post = { title: expect.any(String), author: { name: expect.any(String) }, commentCount: expect.any(Number) };
    expect(await postQuery(url, QUERY_TO_TRY)).toEqual({ data: { posts: { nodes: [post, post] } } });

    const page = await (await fetch(url, { headers: { accept: 'text/html' } })).text();
    const script = await fetch(new URL(/<script[^>]* src="([^"]+)"/.exec(page)![1]!, url), { method: 'HEAD' });
    expect(script.status).toBe(200);

    // Both sources give the same files, so only one of them goes through the slow checks.
    if (source === 'npm pack') await expectLibraryToWork('braid', cwd);
    else expect(await readdir(join(cwd, 'node_modules/braid/dist/types'))).toEqual(['commonjs', 'module']);
  });
});

it(
  'installs braid-gateway with no database, event bus or service, and serves a graph',
  { timeout: 600_000 },
  async () => {
    const { cwd, names } = await install(async (folder) =>
      join(folder, await npm(ROOT, 'run', '--silent', 'pack:gateway', '--', '--pack-destination', folder)),
    );
    expect(names).toContain('@apollo/gateway');
    expect(names.filter((name) => /pglite|argon2|nats|kysely|^pg$/.test(name))).toEqual([]);
    const workspaces = await readdir(join(cwd, 'node_modules/braid-gateway/dist/node_modules/@braid'));
    expect(workspaces.filter((name) => /^(users|posts|comments|database|events)$/.test(name))).toEqual([]);
    await expectLibraryToWork('braid-gateway', cwd);

    // A command loads its files when it is named, so this finds any that the package lacks.
    const program = [join(cwd, 'node_modules/.bin/braid')];
    for (const command of ['plan', 'publish', 'history', 'token'])
      expect(await braid([command, '--help'], { cwd, program })).toMatchObject({ status: 0, stderr: '' });
  },
);
