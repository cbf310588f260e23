import type { Migration } from '@braid/database';
import { createCounter, defineService, idKind, openServiceTables } from '@braid/kit';
import { openTestBed } from '@braid/kit/testing';
import { sql } from 'kysely';
import { beforeAll, describe, expect, it } from 'vitest';
import { z } from 'zod';
import { readyImport, writeExport, type Place, type Transfer } from '../src/index.js';
import { sourceOf } from './sources.js';

const FIRST: Migration = {
  name: '001',
  sql: `create table notes (id text primary key, parent_id text references notes);
        create table secrets (text text);
        ${createCounter('note_total', { rows: 'notes' })}`,
};
// What someone might add, without a thought for exports.
const LATER: Migration = {
  name: '002',
  sql: `alter table notes add colour text not null default 'white';
        create table attachments (
          number bigint generated always as identity primary key,
          note_id text not null references notes,
          content bytea, facts json, sizes numeric[], seen_at timestamptz,
          length integer generated always as (length(content)) stored
        )`,
};
const NOTES = `insert into notes values ('reply', 'root'), ('root', null); insert into secrets values ('key');`;

type Run = (statement: string) => Promise<unknown[]>;

/** An empty store of a service that has these migrations. */
async function inStore<Result>(migrations: Migration[], work: (places: Place[], run: Run) => Promise<Result>) {
  const service = defineService({
    name: 'notes',
    sdl: '',
    migrations,
    defaultPort: 0,
    peers: [],
    assemble: () => ({ resolvers: {}, context: () => ({}) }),
  });
  const transfer: Transfer = {
    service,
    ids: idKind('note_'),
    columns: {},
    rules: z.object({}),
    toRow: () => ({}),
    checks: [],
    notExported: ['secrets'],
  };
  const bed = await openTestBed();
  try {
    const db = await openServiceTables(service, bed.database);
    const places = [{ transfer, database: bed.database, isEmbedded: !process.env.TEST_DATABASE_URL }];
    return await work(places, async (statement) => (await sql.raw(statement).execute(db)).rows);
  } finally {
    await bed.close();
  }
}

async function exportOf(places: Place[], meanwhile?: () => Promise<unknown>): Promise<string> {
  let text = '';
  await writeExport(places, async (piece) => {
    if (text === '') await meanwhile?.();
    text += piece;
  });
  return text;
}

async function restore(text: string | Buffer, places: Place[], dryRun = false) {
  return (await readyImport(await sourceOf(text), [], { dryRun }))(places);
}

let early: string;
beforeAll(async () => {
  early = await inStore([FIRST], (places, run) => run(NOTES).then(() => exportOf(places)));
});

describe('an export', () => {
  it('holds a table and a column that were added later, with every value exact', async () => {
    const everything = `select array(select notes::text from notes order by id) as notes,
      array(select (number, content, facts::jsonb, sizes, extract(epoch from seen_at), length)::text from attachments) as attachments`;
    const [text, before] = await inStore([FIRST, LATER], async (places, run) => {
      await run(`${NOTES} update notes set colour = e'red\\n"\\\\😀';
        insert into attachments (note_id, content, facts, sizes, seen_at) values
        ('root', '\\x00ff0a', e'{"a":\\n1}', '{9007199254740993.10,null}', '2024-03-14 09:30:00.123456+05')`);
      return [await exportOf(places), await run(everything)] as const;
    });

    await inStore([FIRST, LATER], async (places, run) => {
      expect(await restore(text, places)).toMatchObject({ counts: { notes: 2 }, known: [] });
      expect(await run(everything)).toEqual(before);
      expect(await run(`insert into attachments (note_id) values ('root') returning number::integer`)).toEqual([
        { number: 2 },
      ]);
    });
    await inStore([FIRST], (places) => expect(restore(text, places)).rejects.toThrow('comes from a newer Braid'));
  });

  it('is restored by a later version, which counts its rows anew and never sees what was left out', async () => {
    await inStore([FIRST, LATER], async (places, run) => {
      await restore(Buffer.from(`\ufeff${early.replaceAll('\n', '\r\n')}`, 'utf16le'), places);
      expect(await run('select distinct colour, count from notes, note_total')).toEqual([
        { colour: 'white', count: 2 },
      ]);
    });
    expect(early).not.toMatch(/secrets|note_total/);
  });

  it('is restored once, and never over other rows', async () => {
    await inStore([FIRST], async (places, run) => {
      await restore(early, places);
      const other = await exportOf(places);
      await run(`delete from notes where id = 'reply'`);

      expect(await restore(early, places)).toMatchObject({ known: ['notes'] });
      await expect(restore(other, places)).rejects.toThrow('This store already has notes');
      expect(await run('select id from notes')).toEqual([{ id: 'root' }]);
    });
  });

  it('writes nothing in a dry run, or when damaged', async () => {
    const damages = {
      'cut short after line': early.slice(0, early.lastIndexOf('{"sha256"')),
      'checksum does not match': early.replace('"reply"', '"other"'),
      'a row of notes cannot be read': early.replace('"reply"', '"reply'),
      'comes after its end': early + early,
      'export format 2': early.replace('"version":1', '"version":2'),
      'has no place for': early.replace('"parent_id"]', '"x\\"; drop table notes"]'),
    };
    await inStore([FIRST], async (places, run) => {
      for (const [message, text] of Object.entries(damages))
        await expect(restore(text, places)).rejects.toThrow(message);
      expect(await restore(early, places, true)).toMatchObject({ counts: { notes: 2 } });
      expect(await run('select id from notes')).toEqual([]);
    });
  });

  it.runIf(process.env.TEST_DATABASE_URL)('shows one moment of a database that is being written', async () => {
    const text = await inStore([FIRST], async (places, run) => {
      await run(NOTES);
      return exportOf(places, () => run(`delete from notes; insert into notes values ('late', null)`));
    });
    expect(text.match(/(?<="id":")(reply|root|late)/g)).toEqual(['reply', 'root']);
  });
});
