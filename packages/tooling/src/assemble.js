import { cpSync, existsSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readWorkspaces, runtimeClosure } from './workspaces.js';

export const CLI = '@braid/cli';

/**
 * Lays out dist/, which is the published package: the executable, and beside it a copy of each workspace that it
 * needs. No registry holds those, and Node finds them here before it looks in the installer's node_modules.
 * @param {string} root
 */
export function assemble(root) {
  const dist = join(root, 'dist');
  rmSync(dist, { recursive: true, force: true });
  mkdirSync(dist);

  for (const { folder, manifest } of runtimeClosure(CLI, readWorkspaces(root))) {
    for (const entry of ['package.json', ...(manifest.files ?? [])]) {
      const source = join(root, folder, entry);
      if (!existsSync(source)) throw new Error(`${folder}/package.json lists "${entry}" in "files", but it is absent.`);
      const filter = (path) => !path.endsWith('.d.ts');
      cpSync(source, join(dist, 'node_modules', manifest.name, entry), { recursive: true, filter });
    }
  }
  writeFileSync(join(dist, 'braid.js'), `#!/usr/bin/env node\nimport '${CLI}/main';\n`, { mode: 0o755 });
}
