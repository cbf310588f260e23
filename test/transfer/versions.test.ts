import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { openServiceTables } from '@braid/kit';
import { eventually, openTestBed, type TestBed } from '@braid/kit/testing';
import { writeExport, writePrivateFile } from '@braid/transfer';
import { sql } from 'kysely';
import { describe, expect, it, onTestFinished } from 'vitest';
import { PASSWORD, postQuery } from '../support/post-query.js';
import { scratchFolder } from '../support/scratch-folder.js';
import { answersOf } from './community.js';
import { ask, importInto, placesOn, signIn, startGraph, TRANSFERS } from './graph.js';

// One export of the same community from each version of the schema, and what the first of them answered. A later one
// also uses its version's new tables and columns, in ways that leave those answers as they are.
const FOLDER = fileURLToPath(new URL('versions', import.meta.url));
const VERSIONS = readdirSync(FOLDER)
  .filter((name) => name.endsWith('.jsonl'))
  .sort();
const NEWEST = join(FOLDER, VERSIONS.at(-1)!);
const ANSWERS: unknown = JSON.parse(readFileSync(join(FOLDER, 'answers.json'), 'utf8'));

const HIDDEN_COMMENT = '{ comment(id: "comment_0hp8r5q00000000000guest") { guestName } }';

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

/** Restores the newest stored export, changes it with SQL, and restores an export of that. */
async function bedAfterBackup(statements: Record<string, string>): Promise<TestBed> {
  const folder = await scratchFolder();
  onTestFinished(folder.remove);
  const path = join(folder.path, 'backup');
  const earlier = await openTestBed();
  try {
    await importInto(earlier, NEWEST);
    for (const { service } of TRANSFERS) {
      const statement = statements[service.name];
      if (statement) await sql.raw(statement).execute(await openServiceTables(service, earlier.database));
    }
    await writePrivateFile(path, (write) => writeExport(placesOn(earlier), write));
  } finally {
    await earlier.close();
  }
  const bed = await emptyBed();
  await importInto(bed, path);
  return bed;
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

  it('keeps suspensions, verified addresses, earlier slugs, hidden comments and reports through a backup', async () => {
    const bed = await bedAfterBackup({ users: "update users set role = 'MODERATOR' where username = 'ada'" });
    const url = await urlOfGraphOn(bed);
    const [ada, bob] = [(await signIn(url, 'ada', PASSWORD))!, (await signIn(url, 'bob', PASSWORD))!];
    expect(await ask(url, '{ me { emailVerified suspended suspensionReason } }', bob)).toEqual({
      emailVerified: true,
      suspended: true,
      suspensionReason: 'Spam',
    });
    const query = '{ postBySlug(slug: "old-knots") { id title thread { nodes { body depth } } } }';
    const { id, ...post } = await ask<{ id: string }>(url, query);
    expect(post).toEqual({
      title: 'Knots',
      thread: {
        nodes: [
          { body: '', depth: 0 },
          { body: 'A reply', depth: 1 },
          { body: 'Second', depth: 0 },
        ],
      },
    });
    for (const write of [
      'updateProfile(input: { bio: "New" })',
      'createPost(input: { title: "New", body: "New" })',
      `addComment(input: { postId: "${id}", body: "New" })`,
    ]) {
      const { errors } = await postQuery(url, `mutation { ${write} { userErrors { code } } }`, bob);
      expect(errors, write).toMatchObject([{ message: expect.stringContaining('suspended') }]);
    }
    expect(await ask(url, '{ reports { totalCount nodes { reason reporter { username } } } }', ada)).toEqual({
      totalCount: 1,
      nodes: [{ reason: 'Off topic', reporter: { username: 'bob' } }],
    });

    expect(await ask(url, HIDDEN_COMMENT)).toBeNull();
    const draft = await ask<{ id: string }>(url, '{ postBySlug(slug: "old-later") { id } }', ada);
    await ask(url, `mutation { publishPost(id: "${draft.id}") { post { id } } }`, ada);
    await eventually(async () => expect(await ask(url, HIDDEN_COMMENT)).toEqual({ guestName: 'Zoë' }));
  });

  it('finishes, after a restore, what had an event on its way during the export', async () => {
    const bed = await bedAfterBackup({
      users: "delete from users where username = 'bob'",
      posts: `update posts set status_version = status_version + 1,
        published_at = case when published_at is null then now() end where title in ('Knots', 'Later')`,
    });
    const url = await urlOfGraphOn(bed);
    const ada = (await signIn(url, 'ada', PASSWORD))!;
    expect(await ask(url, HIDDEN_COMMENT)).toEqual({ guestName: 'Zoë' });
    expect(await ask(url, '{ me { comments { totalCount nodes { body } } } }', ada)).toEqual({
      comments: { totalCount: 0, nodes: [] },
    });

    const knots = await ask<{ id: string }>(url, '{ postBySlug(slug: "old-knots") { id } }', ada);
    await ask(url, `mutation { publishPost(id: "${knots.id}") { post { id } } }`, ada);
    const query = '{ posts(filter: { tag: "a" }) { nodes { likeCount commentCount } } }';
    await eventually(async () => expect(await ask(url, query)).toEqual({ nodes: [{ likeCount: 0, commentCount: 1 }] }));
  });
});
