import { sql, type Kysely, type RawBuilder } from 'kysely';
import { RowWriter } from './row-writer.js';
import { pagesOfKeys, sessionOf, type Session } from './session.js';

const STAGED = 'staged_statuses';

/**
 * Reads the statuses that a service follows from their owner, whose rows must have been written. `idsOf` gives a query
 * for the ids of that kind which the new rows name. The result stores them, in the transaction that adds those rows.
 */
export async function stageStatuses(
  { db, transfer: { follows } }: Session,
  sessions: readonly Session[],
  idsOf: (kind: string) => RawBuilder<unknown> | undefined,
): Promise<(tx: Kysely<unknown>) => Promise<unknown>> {
  const ids = follows && idsOf(follows.kind);
  if (!ids) return async () => {};
  const owner = sessionOf(sessions, follows.kind);
  const { status } = owner.transfer;
  if (!status) throw new Error(`Expected ${owner.kind} to have a status, which another service follows.`);

  await sql`create temporary table ${sql.id(STAGED)} (like ${sql.id(follows.table)})`.execute(db);
  const writer = new RowWriter(db, STAGED);
  for await (const page of pagesOfKeys(db, ids)) {
    const { rows } = await sql<{ json: string }>`
      select row_to_json(status)::text as json from (
        select ${sql.raw(status.columns)} from ${sql.id(owner.kind)}
        where id = any(${page}::text[]) and (${sql.raw(status.when)})
      ) as status`.execute(owner.db);
    for (const { json } of rows) await writer.add(json);
  }
  await writer.finish();
  return (tx) => follows.write(sql.id(STAGED), tx);
}
