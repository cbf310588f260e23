import { fileURLToPath } from 'node:url';
import { loadConfig } from '@braid/gateway';
import { expect, it } from 'vitest';
import { STACK_DEFAULTS } from '../src/stack/services.js';

it.each([
  ['braid up', { defaults: STACK_DEFAULTS }],
  ['compose', { file: fileURLToPath(new URL('../../../deploy/gateway.yaml', import.meta.url)) }],
])('%s shares the subscriptions of the built-in subgraphs, and of no other', async (_, sources) => {
  const flags = { subgraphs: { posts: { timeoutMs: 1000 }, chat: { timeoutMs: 1000 } } };
  const { subgraphs } = await loadConfig({ ...sources, env: {}, flags });
  const shared = Object.keys(subgraphs).filter((name) => subgraphs[name].subscriptions?.share);
  expect(shared).toEqual(['users', 'posts', 'comments']);
});
