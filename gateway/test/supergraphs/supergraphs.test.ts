import { expect, it } from 'vitest';
import { loadConfig, startGateway } from '../../src/index.js';
import { silent } from '../support/graph.js';
import { judge } from './judge.js';

// A quick slice. docs/planner.md has the command for a long run.
it('answers random operations on random supergraphs as graphql-js does on the single schema', async () => {
  const braid = { startGateway, loadConfig, logger: silent };
  const summary = await judge({ braid, seed: 1, supergraphs: 16, operations: 800, reportsPerKind: 0 });
  expect(summary.failures).toEqual([]);
  expect(Object.values(summary.operations).reduce((sum, count) => sum + count)).toBe(800);
  expect(summary.spliced).toBeGreaterThan(100);
}, 300_000);
