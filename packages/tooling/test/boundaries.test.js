import { join } from 'node:path';
import { ESLint, Linter } from 'eslint';
import ts from 'typescript-eslint';
import { describe, expect, it } from 'vitest';
import { boundaries } from '../src/boundaries.js';
import { ROOT } from '../src/workspaces.js';

const eslint = new ESLint({ cwd: ROOT });

async function crossings(folder, code) {
  const [{ messages }] = await eslint.lintText(code, { filePath: `${folder}/test/example.ts` });
  return messages.filter(({ ruleId, fatal }) => fatal || ruleId === 'braid/boundaries').map(({ message }) => message);
}

describe("the repository's lint config", () => {
  it.each([
    ['services/posts', "import { users } from '@braid/users';", 'services/users'],
    ['services/posts', "import type { A } from '@braid/users/dist/store.js';", 'services/users'],
    ['services/posts', "export * from '../../comments/src/index.js';", 'services/comments'],
    ['services/posts', "export { a } from '../../../gateway/src/index.js';", 'gateway'],
    ['services/posts', 'await import(`@braid/gateway`);', 'gateway'],
    ['services/posts', "type A = import('@braid/users').A;", 'services/users'],
    ['services/posts', "require('@braid/cli');", 'packages/cli'],
    ['services/made-later', "import '@braid/posts';", 'services/posts'],
    ['gateway', "import '@braid/posts';", 'services/posts'],
    ['packages/kit', "import '@braid/users';", 'services/users'],
  ])('in %s refuses %s', async (folder, code, target) => {
    expect(await crossings(folder, code)).toEqual([expect.stringContaining(`${folder} may not import ${target}.`)]);
  });

  it.each([
    ['services/posts', "import '@braid/kit/testing'; import 'graphql'; import '../src/index.js'; export {};"],
    ['services/posts', "export { default } from '../../../vitest.shared.js';"],
    ['packages/cli', "import '@braid/users'; import '@braid/gateway';"],
    ['test', "import '@braid/users'; import '@braid/cli';"],
  ])('in %s allows %s', async (folder, code) => {
    expect(await crossings(folder, code)).toEqual([]);
  });
});

describe("a workspace's importOrder", () => {
  // The rule alone, since the repository's config wants every file in src to exist.
  const linter = new Linter({ cwd: ROOT });
  const config = {
    files: ['**/*.ts'],
    languageOptions: { parser: ts.parser },
    plugins: { braid: { rules: { boundaries } } },
    rules: { 'braid/boundaries': 'error' },
  };
  const problems = (file, code) =>
    linter.verify(code, config, join(ROOT, 'packages/runtime', file)).map(({ message }) => message);

  it.each([
    ['src/errors.ts', "import { listen } from './http/listen.js';", 'errors.ts may not import http,'],
    ['src/errors.ts', "import type { Listener } from './http/listen.js';", 'errors.ts may not import http,'],
    ['src/errors.ts', "type A = import('./http/listen.js').Listener;", 'errors.ts may not import http,'],
    ['src/http/deep/a.ts', "export * from '../../index.js';", 'http may not import ../../index.js,'],
    ['src/http/a.ts', "await import('../program.js');", 'http may not import ../program.js,'],
    ['src/made-later/a.ts', 'export {};', 'Add the folder made-later'],
  ])('in %s rejects %s', (file, code, message) => {
    expect(problems(file, code)).toEqual([expect.stringContaining(message)]);
  });

  it.each([
    ['src/index.ts', "import './program.js'; import './http/listen.js'; import './errors.js';"],
    ['src/http/deep/a.ts', "import '../listen.js'; import '../../errors.js'; import '../../../package.json';"],
    ['test/a.test.ts', "import '../src/index.js';"],
  ])('in %s allows %s', (file, code) => {
    expect(problems(file, code)).toEqual([]);
  });
});
