import { createLogger } from '@braid/runtime';
import { sql } from 'kysely';
import { createSearchIndex, SearchIndex } from '../src/index.js';

export const logger = createLogger('test');

const TABLE = {
  name: '1',
  sql: 'create table notes (id text collate "C" primary key, title text not null, body text)',
};
const INDEX = { name: '2', sql: createSearchIndex('note_search', 'notes', ['title', 'body']) };

let opened = 0;

/** A table of notes in a schema of its own. It has the `existing` bodies, by id, before it has its index. */
export async function openNotes(database, { match = 'stems', existing = {} } = {}) {
  const schema = `notes_${opened++}`;
  const write = (db, bodies) =>
    sql`insert into notes select key, '', value from json_each_text(${JSON.stringify(bodies)}::text::json)
      on conflict (id) do update set body = excluded.body`.execute(db);
  await write(await database.open(schema, [TABLE]), existing);

  const db = await database.open(schema, [TABLE, INDEX], { keepPlans: true });
  const columns = { title: 'text', body: 'html' };
  const index = new SearchIndex({ name: 'note_search', table: 'notes', columns, match });
  const notes = {
    db,
    index,
    changes: 0,
    onChange: async () => void notes.changes++,
    /** Writes as a program that knows nothing of the index would. */
    write: (bodies, tx = db) => write(tx, bodies),
    catchUp: () => index.catchUp(db, notes.onChange),
    add: (bodies) => notes.write(bodies).then(notes.catchUp),
    start: (language) =>
      index.start(db, { logger, env: { BRAID_SEARCH_LANGUAGE: language }, onChange: notes.onChange }),
    async find(search, whileWaiting) {
      const found = await sql`select id from ${index.find(search, whileWaiting)} as notes order by id`.execute(db);
      return found.rows.map(({ id }) => id);
    },
  };
  return notes;
}
