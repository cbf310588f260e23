import fc from 'fast-check';
import { sql } from 'kysely';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { createCounter, readCounter } from '../src/index.js';
import { openTestBed } from '../src/testing/index.js';

let bed, db;
beforeAll(async () => {
  bed = await openTestBed();
  db = await bed.database.open('counted', [
    { name: '001', sql: `create table items (n integer, labels text[]); insert into items values (1, '{early}')` },
    { name: '002', sql: createCounter('label_counts', { rows: 'items', per: 'unnest(labels)', where: 'n % 2 = 1' }) },
  ]);
});
afterAll(() => bed.close());

const rowsOf = async (statement) => (await sql.raw(statement).execute(db)).rows;

it('counts the rows that were there before it', async () => {
  expect(await readCounter(db, 'label_counts', ['early', 'absent'])).toEqual([{ id: 'early', count: 1 }]);
});

it('equals a fresh count after any statements', async () => {
  const labels = fc.subarray(['a', 'b', 'c', 'null']).map((some) => `'{${some}}'::text[]`);
  const n = fc.integer({ min: 0, max: 6 });
  const statement = fc.oneof(
    {
      weight: 4,
      arbitrary: fc
        .tuple(n, labels)
        .map(([max, list]) => `insert into items select generate_series(0, ${max}), ${list}`),
    },
    {
      weight: 2,
      arbitrary: fc.tuple(n, labels).map(([least, list]) => `update items set labels = ${list} where n >= ${least}`),
    },
    { weight: 2, arbitrary: n.map((max) => `update items set n = n + 1 where n <= ${max}`) },
    { weight: 2, arbitrary: n.map((least) => `delete from items where n >= ${least}`) },
    { weight: 1, arbitrary: fc.constant('truncate items') },
  );
  for (const text of fc.sample(statement, { seed: 1, numRuns: 100 })) {
    await rowsOf(text);
    expect(await rowsOf('select key, count from label_counts order by key'), text).toEqual(
      await rowsOf(`select key, count(*)::integer from items, unnest(labels) as key
                    where n % 2 = 1 and key is not null group by key order by key`),
    );
  }
});
