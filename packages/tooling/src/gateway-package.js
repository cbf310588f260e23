import { cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { CLI, layOut, LIBRARY } from './assemble.js';
import { shippedDependencies } from './dependencies.js';
import { readManifest, readWorkspaces, runtimeClosure } from './workspaces.js';

/** The part of the executable that works on anyone's graph, and the workspaces that this part imports. */
const CLI_PART = {
  files: ['gateway-main.js', 'graph-commands.js', 'registry', 'settings', 'supergraph', 'terminal'].map(
    (entry) => `dist/${entry}`,
  ),
  dependencies: { [LIBRARY]: '*', '@braid/composition': '*', '@braid/registry-client': '*', '@braid/runtime': '*' },
};

/**
 * Lays out `braid-gateway` in `folder`: the library, and the commands that need no database, event bus or service.
 * @param {string} root
 * @param {string} folder
 */
export function assembleGatewayPackage(root, folder) {
  const workspaces = readWorkspaces(root).map((workspace) =>
    workspace.manifest.name === CLI ? { ...workspace, manifest: { ...workspace.manifest, ...CLI_PART } } : workspace,
  );
  layOut(root, join(folder, 'dist'), runtimeClosure(CLI, workspaces), `${CLI}/gateway-main`);

  const { version, license, type, bin, main, types, exports, engines } = readManifest(root);
  const manifest = {
    name: 'braid-gateway',
    version,
    description: "Braid's gateway for any Apollo Federation supergraph, and the commands for its registry.",
    ...{ license, type, bin, main, types, exports, engines },
    files: ['dist', 'docs'],
    dependencies: shippedDependencies(workspaces, 'dependencies'),
  };
  writeFileSync(join(folder, 'package.json'), `${JSON.stringify(manifest, null, 2)}\n`);
  for (const entry of ['LICENSE', 'docs'])
    cpSync(join(root, entry), join(folder, entry), { recursive: true, filter: (path) => !path.endsWith('.png') });
}
