import { existsSync } from 'node:fs';
import { cp, mkdir, readdir, readFile, rename, symlink, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, it, onTestFinished } from 'vitest';
import { furnishAsClone, ROOT } from '../support/scratch-clone.js';
import { scratchFolder } from '../support/scratch-folder.js';
import { readShellBlocks, runInShell } from '../support/shell-blocks.js';

/** A block that holds one of these is not run. */
const NOT_RUN = [
  // It needs Docker.
  'docker compose',
  // It needs the reader's own REST API. The example has tests of its own.
  'TODO_API_URL',
];

/** The only lines that do not run as written. */
const REPLACED: Record<string, string> = {
  // The scratch clone shares this repository's node_modules, which an install would change.
  'npm install': '',
  // turbo would build every package that the new service imports. test/shipping runs the service's test.
  'npm run turbo -- run test --filter=@braid/reviews': 'npm run build --workspace @braid/reviews',
};

const read = (path: string): Promise<string> => readFile(join(ROOT, path), 'utf8');

/** Makes a clone that is already installed and built, so its `npm start` goes straight to the executable. */
async function builtClone(): Promise<string> {
  const scratch = await scratchFolder();
  onTestFinished(scratch.remove);
  const path = join(scratch.path, 'braid');
  await mkdir(path);
  await furnishAsClone(path);
  // Node still finds the packages one folder up, and npx no longer spends seconds listing them for each command.
  await rename(join(path, 'node_modules'), join(scratch.path, 'node_modules'));
  await cp(join(ROOT, 'examples/graph'), join(path, 'examples/graph'), { recursive: true });
  for (const folder of ['dist', 'services']) await mkdir(join(path, folder));
  for (const name of ['users', 'posts', 'comments']) {
    await symlink(join(ROOT, 'services', name), join(path, 'services', name));
  }

  const { name, type, bin, scripts } = JSON.parse(await read('package.json'));
  const start = scripts.start.replace('packages/tooling/bin/braid.js', bin.braid);
  const manifest = { name, type, bin, scripts: { start }, workspaces: ['services/*'] };
  await writeFile(join(path, 'package.json'), JSON.stringify(manifest));
  const main = pathToFileURL(join(ROOT, 'packages/cli/dist/main.js'));
  await writeFile(join(path, bin.braid), `#!/usr/bin/env node\nimport '${main}';\n`, { mode: 0o755 });
  return path;
}

// The pages of one row share a shell, because the later ones need the `npm start` of the first.
it.each([
  [['README.md', 'docs/write-a-client.md', 'docs/ship-a-subgraph.md']],
  [['docs/serve-your-subgraphs.md', 'docs/contracts.md']],
  [['docs/run-in-production.md']],
])('runs the shell blocks of %s', { timeout: 240_000 }, async (pages) => {
  const blocks = (await Promise.all(pages.map(read)))
    .flatMap(readShellBlocks)
    .filter(({ script }) => !NOT_RUN.some((text) => script.includes(text)));
  expect(blocks.filter(({ shown }) => shown)).not.toEqual([]);

  const scripts = blocks.map(({ script }) => script.replace(/^.+$/gm, (line) => REPLACED[line] ?? line));
  const printed = await runInShell(scripts, await builtClone());

  for (const [index, { script, shown }] of blocks.entries()) {
    const { stdout, stderr } = printed[index]!;
    // curl succeeds even when the GraphQL request does not.
    expect(stdout, script).not.toContain('"errors"');
    if (script.includes('application/graphql')) expect(stdout, script).toContain('{"data":{');
    if (shown?.language === 'json') expect(JSON.parse(stdout), script).toEqual(JSON.parse(shown.text));
    if (shown?.language === 'text') expect(stdout + stderr, script).toContain(shown.text.trim());
  }
});

it('links only to files and headings that exist', async () => {
  const withoutCode = async (page: string) => (await read(page)).replace(/^```.*?^```$/gms, '');
  const anchorOf = (heading: string) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-');

  const docs = (await readdir(join(ROOT, 'docs'))).filter((name) => name.endsWith('.md'));
  const broken: string[] = [];
  for (const page of ['README.md', 'CONTRIBUTING.md', ...docs.map((name) => `docs/${name}`)]) {
    for (const [link, path, anchor] of (await withoutCode(page)).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)) {
      const target = path ? join(dirname(page), path) : page;
      const exists = existsSync(join(ROOT, target));
      const headings = exists && anchor ? ((await withoutCode(target)).match(/(?<=^#+ ).*/gm) ?? []) : [];
      if (!exists || (anchor && !headings.map(anchorOf).includes(anchor))) broken.push(`${page}: ${link}`);
    }
  }
  expect(broken).toEqual([]);
});

it("names in the README's licence paragraph exactly the installed packages under the Elastic License", async () => {
  const { packages }: { packages: Record<string, { license?: string; dev?: boolean }> } = JSON.parse(
    await read('package-lock.json'),
  );
  const elastic = Object.entries(packages)
    .filter(([, { license, dev }]) => !dev && license?.includes('Elastic'))
    .map(([path]) => path.split('node_modules/').at(-1));
  const paragraph = (await read('README.md')).split('## Licence')[1]!;
  expect(new Set(paragraph.match(/(?<=`)[@\w/-]+(?=`)/g))).toEqual(new Set(elastic));
});
