import { invalidateAll } from '@braid/kit';
import { ConfigError } from '@braid/runtime';
import { sql, type Kysely } from 'kysely';
import type { Source } from '../read/source.js';
import { indexAll, type Session } from '../store/session.js';
import { stageStatuses } from '../store/statuses.js';
import type { OnProgress } from '../transfer.js';
import type { RowCounts } from './format.js';
import { stageExport, type StagedExport, type StagedTable } from './stage-export.js';
import { exportedTables, type Table } from './tables.js';
import { foreignIdsOf, unfinishedDeletions } from './unfinished-deletions.js';

export interface Restored {
  readonly outcome: 'restored';
  readonly createdAt: string;
  readonly counts: RowCounts;
  /** The services that had this export already, and were left as they are. */
  readonly known: readonly string[];
}

/** Restores an export into empty services. Each commits alone, so a second run does those that a first did not reach. */
export async function restore(
  file: Source,
  sessions: readonly Session[],
  { dryRun, onProgress = () => {} }: { dryRun?: boolean | undefined; onProgress?: OnProgress | undefined },
): Promise<Restored> {
  const staged = await stageExport(file, sessions, () => onProgress('Reading', file.fractionRead()));
  const { header, tables } = staged;

  const known: string[] = [];
  for (const { db, kind } of sessions) {
    const earlier = await sql`select from restored_exports where id = ${header.id}`.execute(db);
    if (earlier.rows.length > 0) known.push(kind);
    else await assertEmpty(db, kind);
  }

  for (const session of dryRun ? [] : sessions.filter(({ kind }) => !known.includes(kind))) {
    onProgress(`Restoring ${session.kind}`);
    await restoreService(session, sessions, staged);
  }
  if (!dryRun) await indexAll(sessions, onProgress);
  const mainTables = tables.filter(({ service, table }) => service === table);
  const counts = Object.fromEntries(mainTables.map(({ service, rows }) => [service, rows]));
  return { outcome: 'restored', createdAt: header.createdAt, counts, known };
}

async function assertEmpty(db: Kysely<unknown>, kind: string): Promise<void> {
  if ((await sql`select from ${sql.id(kind)} limit 1`.execute(db)).rows.length === 0) return;
  throw new ConfigError(
    `This store already has ${kind}, and an export is restored only into an empty one. ` +
      'Give a new folder with --data, or new databases.',
  );
}

async function restoreService(
  session: Session,
  sessions: readonly Session[],
  { header, tables }: StagedExport,
): Promise<void> {
  const { db, kind } = session;
  const events = await unfinishedDeletions(session, sessions, tables);
  const writeStatuses = await stageStatuses(session, sessions, (followed) => foreignIdsOf(session, followed, tables));
  const targets = await exportedTables(session);
  await db.transaction().execute(async (tx) => {
    await sql`lock table ${sql.id(kind)} in exclusive mode`.execute(tx);
    await assertEmpty(tx, kind);
    // With the main table empty, the others can hold only traces of deleted rows.
    for (const { name } of targets.toReversed()) await sql`delete from ${sql.id(name)}`.execute(tx);

    for (const target of targets) {
      const table = tables.find(({ service, table }) => service === kind && table === target.name);
      if (table) await fill(tx, target, table);
    }
    await writeStatuses(tx);
    await sql`
      insert into inbox (id, event)
      select (event->>'id')::uuid, event from jsonb_array_elements(${JSON.stringify(events)}::text::jsonb) as event
    `.execute(tx);
    await sql`insert into restored_exports (id) values (${header.id})`.execute(tx);
    await invalidateAll(tx);
  });
  await sql`analyze ${sql.join(targets.map(({ name }) => sql.id(name)))}`.execute(db);
}

/** One statement, so that a reply may come before its parent. A column that the export lacks takes its default. */
async function fill(tx: Kysely<unknown>, { name, serials }: Table, { staged, columns }: StagedTable): Promise<void> {
  const list = sql.join(columns.map((column) => sql.id(column)));
  await sql`insert into ${sql.id(name)} (${list}) overriding system value select ${list} from ${sql.id(staged)}`.execute(
    tx,
  );
  for (const column of serials) {
    await sql`select setval(pg_get_serial_sequence(${name}, ${column}), max(${sql.id(column)})) from ${sql.id(name)}`.execute(
      tx,
    );
  }
}
