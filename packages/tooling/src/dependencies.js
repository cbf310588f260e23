import { CLI } from './assemble.js';
import { runtimeClosure } from './workspaces.js';

/**
 * What the root package.json must list so that an installed `braid` finds all that its workspaces import.
 * @param {import('./workspaces.js').Workspace[]} workspaces
 * @param {'dependencies' | 'optionalDependencies'} kind
 * @returns {Record<string, string>}
 */
export function shippedDependencies(workspaces, kind) {
  const own = new Set(workspaces.map(({ manifest }) => manifest.name));
  const wanted = new Map();
  for (const { folder, manifest } of runtimeClosure(CLI, workspaces)) {
    for (const [name, range] of Object.entries(manifest[kind] ?? {})) {
      if (own.has(name)) continue;
      const earlier = wanted.get(name);
      if (earlier && earlier.range !== range) {
        throw new Error(
          `${earlier.folder} wants ${name}@${earlier.range} and ${folder} wants ${range}. Make them agree.`,
        );
      }
      wanted.set(name, { folder, range });
    }
  }
  const names = [...wanted.keys()].sort((a, b) => a.localeCompare(b, 'en'));
  return Object.fromEntries(names.map((name) => [name, wanted.get(name).range]));
}
