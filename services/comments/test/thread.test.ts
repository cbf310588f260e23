import { openServiceTables } from '@braid/kit';
import fc from 'fast-check';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { commentIds, postDeleted, postIds } from '../src/contracts.js';
import { commentsService } from '../src/index.js';
import { orderOldThreads } from '../src/store/threads.js';
import { openCommentsBed } from './comments-bed.js';

let comments, db, ada;
beforeAll(async () => {
  comments = await openCommentsBed();
  ({ db } = comments);
  ada = await comments.user();
});
afterAll(() => comments.close());

async function page(postId, args = 'first: 100') {
  const fields = 'totalCount nodes { id body depth } pageInfo { hasNextPage hasPreviousPage startCursor endCursor }';
  return (await comments.entities(null, 'Post', [{ id: postId }], `thread(${args}) { ${fields} }`))[0].thread;
}

const drawn = ({ nodes }) => nodes.map(({ body, depth }) => `${'>'.repeat(depth)}${body}`).join(' ');

/** The whole thread as `[id, depth]`, read a page at a time from either end. */
async function readAll(postId, size, isBackward = false) {
  const [count, from, cursor, ahead, behind] = isBackward
    ? ['last', 'before', 'startCursor', 'hasPreviousPage', 'hasNextPage']
    : ['first', 'after', 'endCursor', 'hasNextPage', 'hasPreviousPage'];
  const pages = [];
  for (let at = null; ;) {
    const { nodes, pageInfo } = await page(postId, `${count}: ${size}, ${from}: ${JSON.stringify(at)}`);
    expect(pageInfo[behind]).toBe(at !== null);
    pages.push(nodes.map(({ id, depth }) => [id, depth]));
    if (!pageInfo[ahead]) return (isBackward ? pages.reverse() : pages).flat();
    at = pageInfo[cursor];
  }
}

function readingOrder(rows, parentId = null, depth = 0) {
  return rows
    .filter((row) => row.parentId === parentId)
    .sort((a, b) => a.createdAt - b.createdAt || (a.id < b.id ? -1 : 1))
    .flatMap(({ id }) => [[id, depth], ...readingOrder(rows, id, depth + 1)]);
}

/** Rows of one post. Each place is the index of a parent, or -1, and a time. */
function rowsOf(postId, places) {
  const ids = places.map(() => commentIds.create());
  return places.map(([parent, time], index) => ({
    id: ids[index],
    postId,
    parentId: ids[parent] ?? null,
    body: 'x',
    createdAt: new Date(time),
  }));
}

const insert = (rows, into = db) => into.insertInto('comments').values(rows).execute();

it('lists each comment before its replies, with the placeholder of a deleted one', async () => {
  const postId = comments.newPost();
  const a = await comments.add(ada, postId, 'a');
  const b = await comments.add(ada, postId, 'b');
  const a1 = await comments.add(ada, postId, 'a1', a);
  await comments.add(ada, postId, 'b1', b);
  await comments.add(ada, postId, 'a2', a);
  const deep = await comments.add(ada, postId, 'a11', a1);
  await comments.remove(ada, a1);

  const thread = await page(postId);
  expect([thread.totalCount, drawn(thread)]).toEqual([6, 'a > >>a11 >a2 b >b1']);
  expect(await comments.ask(null, `{ comment(id: "${deep}") { depth parent { depth parent { depth } } } }`)).toEqual({
    depth: 2,
    parent: { depth: 1, parent: { depth: 0 } },
  });
});

it('pages as a walk of the tree would, whether rows come one by one or many at once', async () => {
  const step = fc.record({ parent: fc.nat(), time: fc.nat(5), endsStatement: fc.boolean() });
  const property = fc.asyncProperty(fc.array(step, { minLength: 1, maxLength: 25, size: 'max' }), async (steps) => {
    const postId = postIds.create();
    const rows = rowsOf(
      postId,
      steps.map(({ parent, time }, index) => [(parent % (index + 1)) - 1, time]),
    );
    let waiting = [];
    for (const [index, row] of rows.entries()) {
      waiting.unshift(row);
      if (!steps[index].endsStatement && index < rows.length - 1) continue;
      await insert(waiting);
      waiting = [];
    }
    expect(await readAll(postId, 7)).toEqual(readingOrder(rows));
    expect(await readAll(postId, 7, true)).toEqual(readingOrder(rows));
  });
  await fc.assert(property, { seed: Number(process.env.TEST_SEED ?? 1), numRuns: 12 });
});

it.each([
  ['a chain', (index) => [index - 1, index]],
  ['a chain of second replies', (index) => [index - 1 - (index % 2) * Math.sign(index - 1), index]],
  ['replies to the first comment', (index) => [index < 2 ? -1 : 0, index]],
  ['ever older comments', (index) => [-1, -index]],
])('keeps the order of %s, which use up the room between positions', async (_, placeOf) => {
  const postId = postIds.create();
  const rows = rowsOf(
    postId,
    Array.from({ length: 200 }, (_, index) => placeOf(index)),
  );
  await db.transaction().execute(async (tx) => {
    for (const row of rows) await insert(row, tx);
  });
  expect(await readAll(postId, 100)).toEqual(readingOrder(rows));
});

it('takes a reply 5,000 levels down', async () => {
  const postId = comments.newPost();
  const rows = rowsOf(
    postId,
    Array.from({ length: 5_000 }, (_, index) => [index - 1, 0]),
  );
  await insert(rows);
  await comments.add(ada, postId, 'top');
  await comments.add(ada, postId, 'bottom', rows.at(-1).id);
  expect((await page(postId, 'last: 3')).nodes).toMatchObject([
    { body: 'x', depth: 4_999 },
    { body: 'bottom', depth: 5_000 },
    { body: 'top', depth: 0 },
  ]);
});

it('keeps the order when replies race', async () => {
  const postId = comments.newPost();
  const parents = [null, await comments.add(ada, postId, 'a'), await comments.add(ada, postId, 'b')];
  await Promise.all(Array.from({ length: 15 }, (_, index) => comments.add(ada, postId, 'x', parents[index % 3])));
  const rows = await db.selectFrom('comments').selectAll().where('postId', '=', postId).execute();
  expect(await readAll(postId, 100)).toEqual(readingOrder(rows));
});

it('goes on from a cursor whose comment is gone, with its parent', async () => {
  const postId = comments.newPost();
  await comments.add(ada, postId, 'a');
  const b = await comments.add(ada, postId, 'b');
  await comments.add(ada, postId, 'c');
  const b1 = await comments.add(ada, postId, 'b1', b);
  const { endCursor } = (await page(postId, 'first: 3')).pageInfo;
  for (const id of [b, b1]) await comments.remove(ada, id);

  expect(drawn(await page(postId, `after: "${endCursor}"`))).toBe('c');
  expect(drawn(await page(postId, `before: "${endCursor}"`))).toBe('a');
  await comments.deliver(postDeleted, { postId });
  expect(await db.selectFrom('threadMarks').selectAll().where('postId', '=', postId).execute()).toEqual([]);
});

it('shows a guest’s name until the comment is deleted', async () => {
  const postId = comments.newPost();
  const [guest, reply] = rowsOf(postId, [
    [-1, 0],
    [0, 0],
  ]);
  await insert([{ ...guest, guestName: 'A visitor' }, reply]);
  const read = () => comments.ask(null, `{ comment(id: "${guest.id}") { guestName author { id } } }`);
  expect(await read()).toEqual({ guestName: 'A visitor', author: null });
  await comments.remove(await comments.user('MODERATOR'), guest.id);
  expect(await read()).toEqual({ guestName: null, author: null });
});

it('orders the threads of release 0.1.0, also one that gets a reply meanwhile', async () => {
  const service = { ...commentsService, name: 'upgraded' };
  const old = await openServiceTables({ ...service, migrations: service.migrations.slice(0, 1) }, comments.database);
  const places = [
    [-1, 1],
    [-1, 0],
    [0, 2],
    [1, 3],
    [2, 4],
  ];
  const threads = Array.from({ length: 60 }, () => rowsOf(postIds.create(), places));
  await insert(
    threads.flatMap((rows, index) => (index === 0 ? rows.slice(0, -1) : rows)),
    old,
  );

  const upgraded = await openServiceTables(service, comments.database);
  await insert(threads[0].at(-1), upgraded);
  await Promise.all([orderOldThreads(upgraded), orderOldThreads(upgraded)]);

  const lengths = await upgraded.selectFrom('threadLengths').select('count').execute();
  expect(lengths).toEqual(threads.map(() => ({ count: places.length })));
  const starts = upgraded.selectFrom('threadMarks').selectAll().where('isEnd', '=', false);
  const marks = await starts.orderBy('postId').orderBy('position').execute();
  expect(marks.map(({ commentId, depth }) => [commentId, depth])).toEqual(
    threads.flatMap((rows) => readingOrder(rows)),
  );
});
