import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { openServiceTables } from '@braid/kit';
import { eventually, openTestBed, type TestBed } from '@braid/kit/testing';
import { writeExport, writePrivateFile } from '@braid/transfer';
import { sql } from 'kysely';
import { describe, expect, it, onTestFinished } from 'vitest';
import { scratchFolder } from '../support/scratch-folder.js';
import { answersOf } from './community.js';
import { ask, importInto, placesOn, startGraph, TRANSFERS } from './graph.js';

// One export of the same community from each version of the schema, and what the first of them answered.
const FOLDER = fileURLToPath(new URL('versions', import.meta.url));
const VERSIONS = readdirSync(FOLDER)
  .filter((name) => name.endsWith('.jsonl'))
  .sort();
const NEWEST = join(FOLDER, VERSIONS.at(-1)!);
const ANSWERS: unknown = JSON.parse(readFileSync(join(FOLDER, 'answers.json'), 'utf8'));

type Line = { services?: Record<string, string[]>; service?: string; table?: string; columns?: string[]; row?: object };

const linesOf = (text: string) =>
  text
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line) as Line);

async function emptyBed(): Promise<TestBed> {
  const bed = await openTestBed();
  onTestFinished(() => bed.close());
  return bed;
}

async function urlOfGraphOn(bed: TestBed): Promise<string> {
  const graph = await startGraph(bed);
  onTestFinished(() => graph.stop());
  return graph.url;
}

/** The database as the version that wrote an export had it: only that version's migrations, and its rows. */
async function rebuildDatabase(bed: TestBed, [header, ...lines]: Line[]): Promise<void> {
  for (const { service } of TRANSFERS) {
    const applied = header!.services![service.name]!;
    const then = { ...bed.database };
    then.open = (owner, migrations) =>
      bed.database.open(
        owner,
        migrations.filter(({ name }) => applied.includes(name)),
      );
    const db = await openServiceTables(service, then);

    for (const [index, { service: owner, table, columns }] of lines.entries()) {
      if (owner !== service.name || table === 'imported_ids') continue;
      const rest = lines.slice(index + 1);
      const rows = JSON.stringify(
        rest
          .slice(
            0,
            rest.findIndex(({ row }) => !row),
          )
          .map(({ row }) => row),
      );
      const [name, list] = [sql.id(table!), sql.join(columns!.map((column) => sql.id(column)))];
      await sql`insert into ${name} (${list})
        select ${list} from json_populate_recordset(null::${name}, ${rows}::text::json)`.execute(db);
    }
  }
}

describe.each(VERSIONS)('schema version %s', (version) => {
  it('is found whole in its export', async () => {
    const bed = await emptyBed();
    await importInto(bed, join(FOLDER, version));
    expect(await answersOf(await urlOfGraphOn(bed))).toEqual(ANSWERS);
  });

  it('is found whole in its database, once migrated', async () => {
    const bed = await emptyBed();
    await rebuildDatabase(bed, linesOf(readFileSync(join(FOLDER, version), 'utf8')));
    expect(await answersOf(await urlOfGraphOn(bed))).toEqual(ANSWERS);
  });
});

describe("today's schema", () => {
  it('has a stored export', async () => {
    let text = '';
    await writeExport(placesOn(await emptyBed()), async (piece) => void (text += piece));
    const mend = `The schema has changed. Import ${NEWEST} into a new folder, and export that beside it under the next number`;
    const schemaOf = (lines: Line[]) =>
      lines.flatMap(({ services, columns }): unknown[] => (services ? [services] : (columns ?? [])));
    expect(schemaOf(linesOf(text)), mend).toEqual(schemaOf(linesOf(readFileSync(NEWEST, 'utf8'))));
  });

  it('finishes, after a restore, a deletion whose event was on its way during the export', async () => {
    const folder = await scratchFolder();
    onTestFinished(folder.remove);
    const path = join(folder.path, 'backup');
    const earlier = await openTestBed();
    try {
      await importInto(earlier, NEWEST);
      const users = await openServiceTables(TRANSFERS[0]!.service, earlier.database);
      await sql`delete from users where username = 'bob'`.execute(users);
      await writePrivateFile(path, (write) => writeExport(placesOn(earlier), write));
    } finally {
      await earlier.close();
    }

    const bed = await emptyBed();
    await importInto(bed, path);
    const url = await urlOfGraphOn(bed);
    const query = '{ posts(filter: { tag: "a" }) { nodes { likeCount commentCount } } }';
    await eventually(async () => expect(await ask(url, query)).toEqual({ nodes: [{ likeCount: 0, commentCount: 1 }] }));
  });
});
