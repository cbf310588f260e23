import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, posix } from 'node:path';

const SPECIFIER = /(\bfrom |\bimport\(|^import )(['"])([^'"]+)\2/gm;

/**
 * Copies the declarations that a workspace's index reaches into `destination`, once as ES modules and once as CommonJS.
 * Apollo's packages declare their classes twice in the same way, and the two sets are not assignable to each other, so
 * each copy must resolve to the set that its user gets. Imports of workspaces become relative, which every
 * `moduleResolution` can follow. Does nothing if the declarations have not been built.
 * @param {string} root
 * @param {string} name
 * @param {import('./workspaces.js').Workspace[]} workspaces
 * @param {string} destination
 */
export function copyDeclarations(root, name, workspaces, destination) {
  const indexes = new Map(workspaces.map(({ folder, manifest }) => [manifest.name, `${folder}/dist/index.js`]));
  const declarationOf = (module) => module.replace(/\.js$/, '.d.ts');
  const entry = indexes.get(name);
  if (!entry || !existsSync(join(root, declarationOf(entry)))) return;

  const files = new Map([['index.d.ts', `export * from './${entry}';\n`]]);
  const modules = new Set([entry]);
  for (const module of modules) {
    const folder = posix.dirname(module);
    const rewrite = (whole, keyword, quote, specifier) => {
      const target = specifier.startsWith('.') ? posix.join(folder, specifier) : indexes.get(specifier);
      if (!target) return whole;
      modules.add(target);
      return `${keyword}${quote}./${posix.relative(folder, target)}${quote}`;
    };
    const path = declarationOf(module);
    files.set(path, readFileSync(join(root, path), 'utf8').replace(SPECIFIER, rewrite));
  }

  for (const type of ['module', 'commonjs']) {
    for (const [path, text] of [...files, ['package.json', `${JSON.stringify({ type })}\n`]]) {
      const file = join(destination, type, path);
      mkdirSync(dirname(file), { recursive: true });
      writeFileSync(file, text);
    }
  }
}
