import { configDefaults, mergeConfig } from 'vitest/config';
import shared from '../vitest.shared.js';

// These start many processes or a browser, and give the same result whether or not servers are set.
const LONG = ['embedded/**/*', 'checks/**/*', 'shipping/**/*', 'compatibility/{interface,service}'];
// This is long too, but runs on the servers as well as on the embedded database.
const STORED = ['compatibility/stored-data'];
// These need the npm registry.
const INSTALL = ['install/**/*'];

const testFiles = (patterns) => patterns.map((pattern) => `${pattern}.test.{ts,js}`);
const project = (name, files) => mergeConfig(shared, { test: { name, ...files } });

// "main" is whatever the others leave, so that a new test file always belongs to one.
export default mergeConfig(shared, {
  test: {
    projects: [
      project('main', { exclude: [...configDefaults.exclude, ...testFiles([...LONG, ...STORED, ...INSTALL])] }),
      project('long', { include: testFiles(LONG) }),
      project('stored', { include: testFiles(STORED) }),
      project('install', { include: testFiles(INSTALL) }),
    ],
  },
});
