import { sql } from 'kysely';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { lockUnlessDeleted, openServiceTables, writeTombstone } from '../src/index.js';
import { eventually, openTestBed } from '../src/testing/index.js';
import { notesService } from './notes-service.js';

let bed, db;
beforeAll(async () => {
  bed = await openTestBed();
  db = await openServiceTables(notesService, bed.database, { keepPlans: true });
});
afterAll(() => bed.close());

const isAlive = (id, mode) => db.transaction().execute((tx) => lockUnlessDeleted(tx, id, mode));

it('finds an id alive until it is buried', async () => {
  expect(await isAlive('a', 'shared')).toBe(true);
  await db.transaction().execute((tx) => writeTombstone(tx, 'a'));
  expect([await isAlive('a', 'shared'), await isAlive('b', 'exclusive')]).toEqual([false, true]);
});

it.runIf(process.env.TEST_DATABASE_URL).each(['shared', 'exclusive'])(
  'sees a burial that it has waited for, %s',
  async (mode) => {
    const waiting = sql`select from pg_stat_activity where datname = current_database() and wait_event = 'advisory'`;
    let held;
    await db.transaction().execute(async (tx) => {
      await writeTombstone(tx, mode);
      held = isAlive(mode, mode);
      await eventually(async () => expect((await waiting.execute(db)).rows).toHaveLength(1));
    });
    expect(await held).toBe(false);
  },
);
