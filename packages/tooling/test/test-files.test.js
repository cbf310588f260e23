import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { readWorkspaces, ROOT } from '../src/workspaces.js';

function testFilesIn(folder) {
  return readdirSync(join(ROOT, folder), { withFileTypes: true }).flatMap((entry) => {
    if (/^(\.|node_modules$|dist$)/.test(entry.name)) return [];
    if (entry.isDirectory()) return testFilesIn(`${folder}${entry.name}/`);
    return /\.(test|spec)\.[cm]?[jt]sx?$/.test(entry.name) ? [folder + entry.name] : [];
  });
}

it('keeps every test file in a workspace whose "test" script runs vitest', () => {
  const tested = readWorkspaces().filter(({ manifest }) => manifest.scripts?.test?.startsWith('vitest run'));
  const files = testFilesIn('');
  expect(files).toContain('packages/tooling/test/test-files.test.js');
  expect(files.filter((file) => !tested.some(({ folder }) => file.startsWith(`${folder}/`)))).toEqual([]);
});
