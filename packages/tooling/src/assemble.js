import { cpSync, existsSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { copyDeclarations } from './declarations.js';
import { readWorkspaces, runtimeClosure } from './workspaces.js';

/** @typedef {import('./workspaces.js').Workspace} Workspace */

export const CLI = '@braid/cli';
/** What `import ... from 'braid'` gives. */
export const LIBRARY = '@braid/gateway';

/**
 * Lays out dist/, which is the published package.
 * @param {string} root
 */
export function assemble(root) {
  layOut(root, join(root, 'dist'), runtimeClosure(CLI, readWorkspaces(root)), `${CLI}/main`);
}

/**
 * Writes the executable, the library's entry and its types, and beside them a copy of each workspace. No registry holds
 * those, and Node finds them here before it looks in the installer's node_modules. Nothing else is copied, so `graphql`
 * and Apollo's packages are the installer's own.
 * @param {string} root
 * @param {string} dist
 * @param {Workspace[]} workspaces
 * @param {string} main The module that the executable runs.
 */
export function layOut(root, dist, workspaces, main) {
  rmSync(dist, { recursive: true, force: true });
  mkdirSync(dist, { recursive: true });
  copyBuilt(root, workspaces, ({ manifest }) => join(dist, 'node_modules', manifest.name));
  writeFileSync(join(dist, 'braid.js'), `#!/usr/bin/env node\nimport '${main}';\n`, { mode: 0o755 });
  // Node can `require` this too, as long as no module that it imports awaits at its top level.
  writeFileSync(join(dist, 'index.js'), `export * from '${LIBRARY}';\n`);
  copyDeclarations(root, LIBRARY, workspaces, join(dist, 'types'));
}

/**
 * Copies the "files" of each workspace.
 * @param {string} root
 * @param {Workspace[]} workspaces
 * @param {(workspace: Workspace) => string} destinationOf
 */
export function copyBuilt(root, workspaces, destinationOf) {
  const filter = (path) => !path.endsWith('.d.ts');
  for (const workspace of workspaces) {
    const { folder, manifest } = workspace;
    for (const entry of ['package.json', ...(manifest.files ?? [])]) {
      const source = join(root, folder, entry);
      if (!existsSync(source)) throw new Error(`${folder}/package.json lists "${entry}" in "files", but it is absent.`);
      cpSync(source, join(destinationOf(workspace), entry), { recursive: true, filter });
    }
  }
}
