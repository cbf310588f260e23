import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { assemble } from '../src/assemble.js';
import { shippedDependencies } from '../src/dependencies.js';
import { readWorkspaces } from '../src/workspaces.js';

function repository(changes = {}) {
  const root = mkdtempSync(join(tmpdir(), 'braid-package-'));
  onTestFinished(() => rmSync(root, { recursive: true }));
  const workspace = (name, rest) => ({ name: `@braid/${name}`, type: 'module', files: ['dist'], ...rest });
  const files = {
    'package.json': { type: 'module', workspaces: ['packages/*'] },
    'packages/cli/package.json': workspace('cli', {
      exports: { './main': './dist/main.js' },
      dependencies: { '@braid/kit': '*', zod: '^4' },
      devDependencies: { '@braid/unused': '*', vitest: '^4' },
    }),
    'packages/cli/dist/main.js': "import { word } from '@braid/kit'; console.log(word);",
    'packages/kit/package.json': workspace('kit', { exports: './dist/index.js', dependencies: { pg: '^8' } }),
    'packages/kit/dist/index.js': "export const word = 'woven';",
    'packages/unused/package.json': workspace('unused', { dependencies: { react: '^18' } }),
    'dist/node_modules/@braid/removed/package.json': {},
    ...changes,
  };
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), typeof content === 'string' ? content : JSON.stringify(content));
  }
  return root;
}

describe('dist/', () => {
  it('runs without the workspaces, and holds only those that it needs', () => {
    const root = repository();
    assemble(root);
    rmSync(join(root, 'packages'), { recursive: true });
    expect(execFileSync(process.execPath, [join(root, 'dist/braid.js')], { encoding: 'utf8' })).toBe('woven\n');
    expect(readdirSync(join(root, 'dist/node_modules/@braid'))).toEqual(['cli', 'kit']);
  });

  it('is refused when a listed file is absent', () => {
    const root = repository({ 'packages/kit/package.json': { name: '@braid/kit', files: ['schema.graphql'] } });
    expect(() => assemble(root)).toThrow('packages/kit/package.json lists "schema.graphql"');
  });
});

describe('the shipped dependencies', () => {
  it('are those that the executable reaches at run time', () => {
    expect(shippedDependencies(readWorkspaces(repository()), 'dependencies')).toEqual({ pg: '^8', zod: '^4' });
  });

  it('may not have two ranges for one name', () => {
    const root = repository({ 'packages/kit/package.json': { name: '@braid/kit', dependencies: { zod: '^3' } } });
    expect(() => shippedDependencies(readWorkspaces(root), 'dependencies')).toThrow(
      'packages/cli wants zod@^4 and packages/kit wants ^3',
    );
  });
});
