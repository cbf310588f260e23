import { defineConfig } from 'vitest/config';

export default defineConfig({
  // graphql ships a CommonJS and an ES build, and refuses types made by the other. Node loads the first.
  resolve: { alias: [{ find: /^graphql$/, replacement: 'graphql/index.js' }] },
  test: {
    env: { APOLLO_TELEMETRY_DISABLED: 'true', TURBO_TELEMETRY_DISABLED: '1' },
    testTimeout: 60_000,
    hookTimeout: 120_000,
  },
});
