// Copies the workspaces' run-time dependencies into the root package.json. With --check, only compares them.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { shippedDependencies } from '../src/dependencies.js';
import { readManifest, readWorkspaces, ROOT } from '../src/workspaces.js';

const current = readManifest(ROOT);
const wanted = { ...current };
for (const kind of ['dependencies', 'optionalDependencies']) {
  wanted[kind] = shippedDependencies(readWorkspaces(), kind);
  if (Object.keys(wanted[kind]).length === 0) delete wanted[kind];
}

if (!process.argv.includes('--check')) {
  writeFileSync(join(ROOT, 'package.json'), `${JSON.stringify(wanted, null, 2)}\n`);
} else if (!isDeepStrictEqual(current, wanted)) {
  console.error('The dependencies in the root package.json differ from the workspaces\'. Run "npm run sync".');
  process.exitCode = 1;
}
