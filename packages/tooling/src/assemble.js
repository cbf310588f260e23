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
  copyBuilt(root, CLI, ({ manifest }) => join(dist, 'node_modules', manifest.name));
  writeFileSync(join(dist, 'braid.js'), `#!/usr/bin/env node\nimport '${CLI}/main';\n`, { mode: 0o755 });
}

/**
 * Copies the "files" of a workspace, and of those that it needs at run time.
 * @param {string} root
 * @param {string} name
 * @param {(workspace: import('./workspaces.js').Workspace) => string} destinationOf
 */
export function copyBuilt(root, name, destinationOf) {
  const filter = (path) => !path.endsWith('.d.ts');
  for (const workspace of runtimeClosure(name, readWorkspaces(root))) {
    const { folder, manifest } = workspace;
    for (const entry of ['package.json', ...(manifest.files ?? [])]) {
      const source = join(root, folder, entry);
      if (!existsSync(source)) throw new Error(`${folder}/package.json lists "${entry}" in "files", but it is absent.`);
      cpSync(source, join(destinationOf(workspace), entry), { recursive: true, filter });
    }
  }
}
