import { configDefaults, mergeConfig } from 'vitest/config';
import shared from '../vitest.shared.js';

// These start many processes or a browser, and give the same result whether or not servers are set.
const LONG = ['embedded/**/*', 'shipping/**/*', 'compatibility/{interface,service}'];
// These need the npm registry.
const INSTALL = ['install/**/*'];

const testFiles = (patterns) => patterns.map((pattern) => `${pattern}.test.{ts,js}`);
const project = (name, files) => mergeConfig(shared, { test: { name, ...files } });

// "main" is whatever the other two leave, so that a new test file always belongs to one.
export default mergeConfig(shared, {
  test: {
    projects: [
      project('main', { exclude: [...configDefaults.exclude, ...testFiles([...LONG, ...INSTALL])] }),
      project('long', { include: testFiles(LONG) }),
      project('install', { include: testFiles(INSTALL) }),
    ],
  },
});
