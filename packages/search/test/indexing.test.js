import { openTestDatabase, testServerUrl } from '@braid/database/testing';
import { sql } from 'kysely';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { indexBatch } from '../src/indexer.js';
import { logger, openNotes } from './notes.js';

const DEFINITION = { name: 'note_search', table: 'notes', columns: { title: 'text', body: 'html' }, match: 'stems' };

let database;
beforeAll(async () => {
  database = await openTestDatabase({ logger });
});
afterAll(() => database.close());

const cafes = (length) => ({ ...Array.from({ length }, (_, count) => `café number${count}`) });
const oneBatch = (notes) => indexBatch(notes.db, DEFINITION, notes.onChange);

it('indexes existing rows in batches, and finds each of them once at every step', async () => {
  const notes = await openNotes(database, { existing: cafes(2_100) });
  const indexed = new Set();
  do {
    expect(await notes.find('cafe', sql`body like 'café%'`)).toHaveLength(2_100);
    indexed.add((await notes.find('cafe')).length);
  } while ((await oneBatch(notes)) === 'more');

  expect([...indexed]).toEqual([0, 200, 400, 600, 800, 1_000, 1_200, 1_400, 1_600, 1_800, 2_000, 2_100]);
  expect(notes.changes).toBe(11);
  expect(await notes.find('tea', sql`true`)).toEqual([]);
});

it('takes fewer rows at a time if they are long', async () => {
  const notes = await openNotes(database);
  await notes.write({ ...Array(5).fill('word '.repeat(30_000)) });
  await oneBatch(notes);
  expect(await notes.find('word')).toHaveLength(2);
  await notes.catchUp();
  expect(await notes.find('word')).toHaveLength(5);
});

it('shares the work between replicas', async () => {
  const notes = await openNotes(database, { existing: cafes(1_000) });
  await Promise.all([notes.catchUp(), notes.catchUp(), notes.catchUp()]);
  expect([(await notes.find('cafe')).length, await oneBatch(notes)]).toEqual([1_000, 'done']);
});

it('follows the writes of a program that does not know the index', async () => {
  const notes = await openNotes(database);
  await notes.add({ edited: 'café', deleted: 'café', kept: 'café' });
  await notes.write({ edited: 'thé vert', added: 'thé noir', kept: 'café' });
  await sql`delete from notes where id = 'deleted'`.execute(notes.db);
  expect(await notes.find('cafe')).toEqual(['kept']);
  expect(await notes.find('vert', sql`body like '%vert'`)).toEqual(['edited']);

  onTestFinished((await notes.start()).stop);
  expect(await notes.find('vert or noir')).toEqual(['added', 'edited']);
  await notes.write({ later: '東京' });
  await expect.poll(() => notes.find('京'), { timeout: 10_000 }).toEqual(['later']);
});

it('finds a refreshed row as soon as its transaction commits', async () => {
  const notes = await openNotes(database);
  await notes.db.transaction().execute(async (tx) => {
    await notes.write({ fresh: 'café', empty: null }, tx);
    await notes.index.refresh(tx, 'fresh');
    await notes.index.refresh(tx, 'empty');
  });
  expect([await notes.find('cafe'), await oneBatch(notes)]).toEqual([['fresh'], 'done']);
});

it('drops an entry whose row is gone', async () => {
  const notes = await openNotes(database);
  await sql`insert into note_search (id) values ('gone')`.execute(notes.db);
  await notes.add({ kept: 'café' });
  expect((await sql`select id from note_search`.execute(notes.db)).rows).toEqual([{ id: 'kept' }]);
});

it.runIf(testServerUrl('TEST_DATABASE_URL'))('loses no edit that is made while its row is indexed', async () => {
  const notes = await openNotes(database);
  await notes.write({ note: 'before' });
  let editing;
  await indexBatch(notes.db, DEFINITION, async () => {
    editing = notes.write({ note: 'afterwards' });
    const waiting = sql`select from pg_stat_activity where datname = current_database() and wait_event_type = 'Lock'`;
    await expect.poll(async () => (await waiting.execute(notes.db)).rows, { timeout: 10_000 }).toHaveLength(1);
  });
  await editing;
  await notes.catchUp();
  expect([await notes.find('"before"'), await notes.find('afterwards')]).toEqual([[], ['note']]);
});

it('indexes again when the language changes, and finds the written words meanwhile', async () => {
  const notes = await openNotes(database);
  await notes.add({ horses: 'Les chevaux vont finir', running: 'running' });
  const found = async () => Promise.all(['cheval', 'chevaux', 'finissions', 'run'].map((word) => notes.find(word)));
  const restart = async (language) => (await notes.start(language)).stop();
  expect(await found()).toEqual([[], ['horses'], [], ['running']]);

  await sql`update note_search_state set language = 'german', generation = 2`.execute(notes.db);
  expect(await notes.find('"les chevaux"')).toEqual(['horses']);

  await restart('French');
  expect(await found()).toEqual([['horses'], ['horses'], ['horses'], []]);
  const { changes } = notes;
  await restart('french');
  expect(notes.changes).toBe(changes);

  await restart('none');
  expect(await found()).toEqual([[], ['horses'], [], []]);
});

it('does not start with an unknown language, and starts with each that it names', async () => {
  const notes = await openNotes(database);
  await notes.add({ note: 'Häuser книги βιβλία كتب किताबें' });
  const { message } = await notes.start("klingon'").catch((error) => error);
  expect(message).toMatch(/^BRAID_SEARCH_LANGUAGE is "klingon'", .* Use one of arabic, .*english/);

  for (const language of /one of (.*), or none/.exec(message)[1].split(', ')) {
    await (await notes.start(language)).stop();
    expect(await notes.find('hauser книги βιβλια كتب किताबें'), language).toEqual(['note']);
  }
});
