import { invalidateAll } from '@braid/kit';
import { ConfigError } from '@braid/runtime';
import { sql, type Kysely } from 'kysely';
import type { Session } from '../store/session.js';
import { stageStatuses } from '../store/statuses.js';
import { incomingRows, referencesOf } from './references.js';
import { rememberIds } from './remembered-ids.js';
import type { Stage } from './stage.js';

// A unique index, a foreign key or a deadlock: the checks passed, so a running service has written since.
const CONCURRENT_WRITE_CODES = new Set(['23505', '23503', '40P01']);

/** Adds a service's new rows and remembers their ids, all or none. */
export async function writeStage(stage: Stage, sessions: readonly Session[], source: string): Promise<void> {
  const { db, kind, transfer } = stage.session;
  const columns = sql.join(stage.columns.map((column) => sql.id(column)));
  const writeStatuses = await stageStatuses(stage.session, sessions, (followed) => {
    const reference = referencesOf(stage).find(({ to }) => to === followed);
    return reference && sql`select id from ${sql.id(reference.links)}`;
  });
  try {
    await db.transaction().execute(async (tx) => {
      await lockReferences(tx, stage);
      await writeStatuses(tx);
      await rememberIds(tx, stage, source);
      await invalidateAll(tx);
      // Late, because its triggers lock counters that a running service needs too.
      await sql`insert into ${sql.id(kind)} (${columns}) select ${columns} from ${incomingRows(stage)} as incoming`.execute(
        tx,
      );
      await transfer.related?.write(stage.table, tx);
    });
  } catch (error) {
    throw CONCURRENT_WRITE_CODES.has((error as { code?: string }).code ?? '') ? concurrentWriteError(kind) : error;
  }
  await sql`analyze ${sql.id(kind)}`.execute(db);
}

/**
 * `lockUnlessDeleted` for all referenced ids. An event handler has either written its tombstone already, or waits and
 * then deletes these rows.
 */
async function lockReferences(tx: Kysely<unknown>, stage: Stage): Promise<void> {
  await sql`lock table tombstones in share mode`.execute(tx);
  for (const { links } of referencesOf(stage)) {
    const buried = await sql`select from ${sql.id(links)} join tombstones using (id) limit 1`.execute(tx);
    if (buried.rows.length > 0) throw concurrentWriteError(stage.session.kind);
  }
}

function concurrentWriteError(kind: string): ConfigError {
  return new ConfigError(
    `The data changed while the file was being checked, so no ${kind} were added. Run the import again.`,
  );
}
