import { expect, it, vi } from 'vitest';
import { batchedRead, enableBatchedReads } from '../src/store/loaders.js';

const rowsOf = (keys) => keys.filter((key) => key !== 'gone').map((id) => ({ id }));

function reader(read = vi.fn(async (keys) => rowsOf(keys))) {
  const db = {};
  enableBatchedReads(db);
  return { read, ask: (keys, name = 'notes') => batchedRead(db, name, read)(keys) };
}

it('makes one statement of the reads of one name, and gives each its own rows', async () => {
  const { read, ask } = reader();
  const answers = await Promise.all([ask(['a', 'b']), ask(['b', 'gone', 'c']), ask(['a'], 'drafts')]);
  expect(answers).toEqual([rowsOf(['a', 'b']), rowsOf(['b', 'c']), rowsOf(['a'])]);
  expect(read.mock.calls).toEqual([[['a', 'b', 'gone', 'c']], [['a']]]);
});

it('never joins a statement that has begun', async () => {
  const finish = [];
  const { ask } = reader(() => new Promise((resolve) => finish.push(resolve)));
  const before = ask(['a']);
  await vi.waitFor(() => expect(finish).toHaveLength(1), 10_000);
  const after = ask(['a']);
  await vi.waitFor(() => expect(finish).toHaveLength(2), 10_000);
  finish.forEach((resolve, version) => resolve([{ id: 'a', version }]));
  expect([await before, await after]).toEqual([[{ id: 'a', version: 0 }], [{ id: 'a', version: 1 }]]);
});

it('keeps a large read, and its failure, from the others', async () => {
  const { ask } = reader(async (keys) => (keys.length > 500 ? Promise.reject(new Error('slow')) : rowsOf(keys)));
  const many = Array.from({ length: 501 }, (_, at) => `k${at}`);
  const answers = await Promise.all([ask(['a']), ask(many).catch((error) => error.message), ask(['b'])]);
  expect(answers).toEqual([rowsOf(['a']), 'slow', rowsOf(['b'])]);
});

it('fails each read of a statement that fails, and then reads again', async () => {
  const { read, ask } = reader();
  read.mockRejectedValueOnce(new Error('away'));
  const settled = await Promise.allSettled([ask(['a']), ask(['b'])]);
  expect(settled.map(({ status }) => status)).toEqual(['rejected', 'rejected']);
  expect(await ask(['a'])).toEqual(rowsOf(['a']));
});
