import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { QUERY_TO_TRY } from '@braid/cli';
import { describe, expect, it, onTestFinished } from 'vitest';
import { braid, braidUp } from '../support/braid-process.js';
import { postQuery } from '../support/post-query.js';
import { scratchFolder } from '../support/scratch-folder.js';

// These tests need the npm registry, so `npm test` leaves them out.

const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** Returns the last line printed, which for `pack` is the file's name. */
async function npm(cwd: string, ...args: string[]) {
  const outcome = await braid(args, { cwd, program: ['npm'] });
  expect(outcome.status, outcome.stderr).toBe(0);
  return outcome.stdout.trim().split('\n').at(-1)!;
}

const SOURCES = {
  'npm pack': async (folder: string) => join(folder, await npm(ROOT, 'pack', '--pack-destination', folder)),
  'a git URL': async () => `git+${pathToFileURL(ROOT).href.replace(/\/$/, '')}`,
};

describe.each(Object.entries(SOURCES))('installed in an empty folder from %s', (_, sourceIn) => {
  it('serves a query across three subgraphs, and GraphiQL', { timeout: 600_000 }, async () => {
    const { path: cwd, remove } = await scratchFolder();
    onTestFinished(remove);
    await writeFile(join(cwd, 'package.json'), '{}');
    await npm(cwd, 'install', '--engine-strict', '--prefer-offline', '--no-audit', await sourceIn(cwd));

    const { url, stop } = await braidUp(['--demo'], { cwd, program: [join(cwd, 'node_modules/.bin/braid')] });
    onTestFinished(async () => void (await stop()));

    const post = { title: expect.any(String), author: { name: expect.any(String) }, commentCount: expect.any(Number) };
    expect(await postQuery(url, QUERY_TO_TRY)).toEqual({ data: { posts: { nodes: [post, post] } } });

    const page = await (await fetch(url, { headers: { accept: 'text/html' } })).text();
    const script = await fetch(new URL(/<script[^>]* src="([^"]+)"/.exec(page)![1]!, url), { method: 'HEAD' });
    expect(script.status).toBe(200);
  });
});
