import { createLogger } from '@braid/runtime';
import { sql } from 'kysely';
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import { openDatabase, violatedUniqueIndex } from '../src/index.js';
import { createScratchDatabase, testServerUrl } from '../src/testing/index.js';

const logger = createLogger('test', { BRAID_LOG_LEVEL: 'silent' });
const serverUrl = testServerUrl('TEST_DATABASE_URL');
const notes = { name: '001', sql: 'create table notes (note_id integer); create unique index one on notes (note_id)' };
const all = (db) => db.selectFrom('notes').selectAll().orderBy('noteId').execute();

describe.each(serverUrl ? ['PGlite', 'PostgreSQL'] : ['PGlite'])('on %s', (engine) => {
  const statements = [];
  let database, scratch;
  beforeAll(async () => {
    scratch = engine === 'PostgreSQL' ? await createScratchDatabase(serverUrl) : undefined;
    database = await openDatabase({
      url: scratch?.url,
      logger,
      onStatement: (statement) => statements.push(statement),
    });
  });
  afterAll(() => database.close().then(scratch?.drop));

  it('keeps owners apart, also when their transactions interleave', async () => {
    const [a, b] = [await database.open('a', [notes]), await database.open('b', [notes])];
    const write = (db, noteId, fails = false) =>
      db.transaction().execute(async (tx) => {
        await tx.insertInto('notes').values({ noteId }).execute();
        if (fails) throw new Error('undone');
      });
    await Promise.allSettled([write(a, 1), write(b, 2), write(a, 3, true), write(b, 4)]);
    expect([await all(a), await all(b)]).toEqual([[{ noteId: 1 }], [{ noteId: 2 }, { noteId: 4 }]]);
  });

  it('migrates once when replicas start together, and lets an older build start', async () => {
    const seed = { name: '002', sql: 'insert into notes values (7)' };
    await Promise.all([1, 2, 3, 4].map(() => database.open('replicas', [notes, seed])));
    expect(await all(await database.open('replicas', [notes]))).toEqual([{ noteId: 7 }]);
  });

  it('reports each statement once, under its owner', async () => {
    const [db] = [await database.open('watched', [notes]), await database.open('bystander', [notes])];
    statements.length = 0;
    await sql`select ${'private'}::text`.execute(db);
    expect(statements).toEqual([
      { owner: 'watched', sql: 'select $1::text', durationMs: expect.any(Number), failed: false },
    ]);
  });

  it('names a migration that fails, and applies nothing', async () => {
    const broken = { name: '002', sql: 'select from absent' };
    await expect(database.open('broken', [notes, broken])).rejects.toThrow('Migration "002" of broken failed');
    await expect(all(await database.open('broken', []))).rejects.toThrow('"notes" does not exist');
  });

  it('names the unique index that refused a write', async () => {
    const db = await database.open('twice', [notes]);
    const error = await sql`insert into notes values (${1}), (1)`.execute(db).catch((thrown) => thrown);
    expect([violatedUniqueIndex(error), violatedUniqueIndex(new Error('other'))]).toEqual(['one', undefined]);
  });

  it.runIf(engine === 'PostgreSQL')('goes on after the server ends its connections', async () => {
    const db = await database.open('dropped', [notes]);
    await Promise.all([all(db), all(db), all(db)]);
    const endAll = sql`select pg_terminate_backend(pid) from pg_stat_activity where datname = current_database()`;
    await expect(db.transaction().execute((tx) => endAll.execute(tx))).rejects.toThrow();
    await vi.waitFor(async () => expect(await all(db)).toEqual([]), 20_000);
  });
});

it('refuses a URL of another kind', async () => {
  await expect(openDatabase({ url: 'mysql://127.0.0.1/x', logger })).rejects.toThrow('must look like postgres://');
});

it.runIf(serverUrl)('names a database that cannot be reached, without the password', async () => {
  const url = Object.assign(new URL(serverUrl), { pathname: '/braid_absent', password: 'hunter2' }).href;
  const { message } = await openDatabase({ url, logger }).catch((error) => error);
  expect(message).toMatch(/^Cannot connect to PostgreSQL at .*\/braid_absent/);
  expect(message).not.toContain('hunter2');
});
