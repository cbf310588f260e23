import { expect, it } from 'vitest';
import { checkGraph } from '../src/checks/check-graph.js';
import { subgraph } from './schemas.js';

async function changes(before: string, after: string) {
  const subgraphs = (directive) => [subgraph('a', `type Query { user(by: By): ID } input By ${directive} { id: ID }`)];
  const { graph } = await checkGraph({ before: undefined, after: subgraphs(before) });
  const checked = await checkGraph({ before: graph, after: subgraphs(after) });
  return checked.changes.map(({ severity, coordinate, breaks }) => ({ severity, coordinate, breaks }));
}

it('calls adding @oneOf breaking for the operations that use the type', async () => {
  expect(await changes('', '@oneOf')).toEqual([{ severity: 'breaking', coordinate: 'By', breaks: ['By'] }]);
});

it('calls removing @oneOf safe, and keeping it no change', async () => {
  expect(await changes('@oneOf', '')).toEqual([{ severity: 'safe', coordinate: 'By' }]);
  expect(await changes('@oneOf', '@oneOf')).toEqual([]);
});
