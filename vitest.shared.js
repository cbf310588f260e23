import { defineConfig } from 'vitest/config';

export default defineConfig({
  // graphql ships a CommonJS and an ES build, and refuses types made by the other. Node loads the first.
  resolve: { alias: [{ find: /^graphql$/, replacement: 'graphql/index.js' }] },
  test: {
    // Loading Apollo's packages, or starting the embedded database, again for each file would take most of the time.
    isolate: false,
    // Node loads the built workspaces itself, as it does in production. Vite would first rewrite every file.
    server: { deps: { external: [/\/dist\/.*\.js$/] } },
    // Otherwise graphql-js checks every type for a second copy of itself, which is slow.
    env: { NODE_ENV: 'production', APOLLO_TELEMETRY_DISABLED: 'true', TURBO_TELEMETRY_DISABLED: '1' },
    // turbo runs two packages at a time, and a worker may hold an embedded database of 300 MB.
    maxWorkers: 2,
    // Planning and validation make much short-lived garbage.
    execArgv: ['--max-semi-space-size=32'],
    testTimeout: 60_000,
    hookTimeout: 120_000,
  },
});
