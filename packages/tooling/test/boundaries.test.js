import { ESLint } from 'eslint';
import { describe, expect, it } from 'vitest';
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
