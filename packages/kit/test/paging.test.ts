import fc from 'fast-check';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { openServiceTables } from '../src/index.js';
import { openTestBed } from '../src/testing/index.js';
import { noteIds, notesService } from './notes-service.js';

let bed, notes, db;
beforeAll(async () => {
  bed = await openTestBed();
  notes = await bed.start(notesService);
  db = await openServiceTables(notesService, bed.database);
});
afterAll(() => bed.close());

const PAGE = `query ($shelf: String!, $order: Order, $first: Int, $after: String, $last: Int, $before: String) {
  notes(shelf: $shelf, order: $order, first: $first, after: $after, last: $last, before: $before) {
    edges { cursor node { id } } totalCount pageInfo { hasNextPage hasPreviousPage startCursor endCursor }
  }
}`;

/** Three notes share each millisecond. */
async function fill(shelf, count) {
  const rows = Array.from({ length: count }, (_, i) => ({ id: noteIds.create(), shelf, listedAt: new Date(i / 3) }));
  await db.insertInto('notes').values(rows.toReversed()).execute();
  return rows.map((row) => row.id);
}

it.each(['OLDEST', 'NEWEST'])('pages as slicing an array would, %s first', async (order) => {
  const ids = await fill(order, 10);
  const { edges } = await notes.ask(null, PAGE, { shelf: order, order });
  expect(edges.map((edge) => edge.node.id)).toEqual(order === 'OLDEST' ? ids : ids.toReversed());

  const index = fc.option(fc.nat(9));
  const property = fc.asyncProperty(
    index,
    index,
    fc.constantFrom('first', 'last'),
    fc.nat(11),
    async (a, b, end, size) => {
      const [low, high] = [a === null ? 0 : a + 1, b ?? 10];
      fc.pre(low <= high);
      const [from, to] = end === 'first' ? [low, Math.min(low + size, high)] : [Math.max(low, high - size), high];
      const page = edges.slice(from, to);
      const asked = { shelf: order, order, [end]: size, after: edges[a]?.cursor, before: edges[b]?.cursor };
      expect(await notes.ask(null, PAGE, asked)).toEqual({
        edges: page,
        totalCount: 10,
        pageInfo: {
          hasPreviousPage: from > 0,
          hasNextPage: to < 10,
          startCursor: page[0]?.cursor ?? null,
          endCursor: page.at(-1)?.cursor ?? null,
        },
      });
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 60 });
});

it('goes on from a cursor whose row is gone', async () => {
  const ids = await fill('gone', 3);
  const { pageInfo } = await notes.ask(null, PAGE, { shelf: 'gone', first: 1 });
  await db.deleteFrom('notes').where('id', '=', ids[0]).execute();
  expect(await notes.ask(null, PAGE, { shelf: 'gone', after: pageInfo.endCursor })).toMatchObject({
    edges: [{ node: { id: ids[1] } }, { node: { id: ids[2] } }],
    pageInfo: { hasPreviousPage: false },
  });
});

it('holds 20 unless asked', async () => {
  await fill('many', 21);
  const { edges, pageInfo } = await notes.ask(null, PAGE, { shelf: 'many' });
  expect([edges.length, pageInfo.hasNextPage]).toEqual([20, true]);
});

it('reads the same page of many lists at once, and counts only when asked', async () => {
  const countsOf = async (selection) => {
    const query = `{ a: notes(shelf: "a") { ${selection} } b: notes(shelf: "b") { ${selection} } }`;
    return (await bed.statementsOf(() => notes.ask(null, query))).map(({ sql }) => sql.includes('count(*)'));
  };
  expect(await countsOf('nodes { id } edges { cursor } pageInfo { hasNextPage hasPreviousPage }')).toEqual([false]);
  expect(await countsOf('totalCount')).toEqual([true]);
});

const cursor = (text) => Buffer.from(text).toString('base64url');

it.each([
  [{ first: 101 }, '"first" must be from 0 to 100, but it is 101.'],
  [{ last: -1 }, '"last" must be from 0 to 100, but it is -1.'],
  [{ first: 1, last: 1 }, 'Give "first" or "last", not both.'],
  [{ after: '' }, '"after" is not a cursor of this list'],
  [{ before: cursor('1:\0') }, '"before" is not a cursor of this list'],
  [{ after: cursor(`1:post_${'0'.repeat(23)}`) }, '"after" is not a cursor of this list'],
  [{ after: cursor(`${'9'.repeat(15)}:${noteIds.create()}`) }, '"after" is not a cursor of this list'],
])('refuses bad page arguments, case %#', async (args, message) => {
  expect(await notes.send(null, PAGE, { shelf: 'a', ...args })).toMatchObject({
    data: { notes: null },
    errors: [{ message: expect.stringContaining(message), extensions: { code: 'BAD_USER_INPUT' } }],
  });
});
