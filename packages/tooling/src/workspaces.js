import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

/**
 * @typedef {{ name: string, files?: string[], workspaces?: string[], dependencies?: Record<string, string>,
 *   optionalDependencies?: Record<string, string> }} Manifest
 * @typedef {{ folder: string, manifest: Manifest }} Workspace `folder` is relative to the root, with forward slashes.
 */

export const ROOT = fileURLToPath(new URL('../../..', import.meta.url));

/** @type {(folder: string) => Manifest} */
export const readManifest = (folder) => JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));

/** @returns {Workspace[]} */
export function readWorkspaces(root = ROOT) {
  return readManifest(root)
    .workspaces.flatMap((pattern) => {
      if (!pattern.endsWith('/*')) return [pattern];
      const parent = pattern.slice(0, -2);
      return existsSync(join(root, parent)) ? readdirSync(join(root, parent)).map((name) => `${parent}/${name}`) : [];
    })
    .filter((folder) => existsSync(join(root, folder, 'package.json')))
    .map((folder) => ({ folder, manifest: readManifest(join(root, folder)) }));
}

/**
 * A workspace, and every workspace that it needs at run time.
 * @param {string} name
 * @param {Workspace[]} workspaces
 * @returns {Workspace[]}
 */
export function runtimeClosure(name, workspaces) {
  const names = new Set([name]);
  const found = [];
  for (const next of names) {
    const workspace = workspaces.find(({ manifest }) => manifest.name === next);
    if (!workspace) continue;
    found.push(workspace);
    for (const dependency of Object.keys(workspace.manifest.dependencies ?? {})) names.add(dependency);
  }
  return found;
}
