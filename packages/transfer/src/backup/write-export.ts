import { createHash, randomUUID } from 'node:crypto';
import { sql } from 'kysely';
import { withSessions, type Session } from '../store/session.js';
import type { OnProgress, Place } from '../transfer.js';
import { FORMAT, ROW_START, VERSION, type Header, type Heading, type RowCounts } from './format.js';
import { appliedMigrations, exportedTables, type Table } from './tables.js';

const ROWS_PER_PAGE = 500;
const BINARY_ROWS_PER_PAGE = 4;

export type Write = (text: string) => Promise<void>;

/** Writes everything that the services hold. They may be running meanwhile. */
export function writeExport(places: readonly Place[], write: Write, onProgress?: OnProgress): Promise<RowCounts> {
  return withSessions(places, async (sessions) => {
    // No snapshot spans databases. Services that refer to others are exported first, so every row that they refer to is
    // in a later snapshot, unless it has been deleted. A restore finishes such deletions.
    for (const session of sessions.toReversed()) await takeSnapshot(session);

    const digest = createHash('sha256');
    const writeLines = (lines: string[]) => {
      const text = `${lines.join('\n')}\n`;
      digest.update(text);
      return write(text);
    };
    await writeLines([JSON.stringify(await headerOf(sessions))]);

    const counts: RowCounts = {};
    for (const session of sessions) {
      const { kind: service } = session;
      counts[service] = 0;
      for (const table of await exportedTables(session)) {
        await writeLines([
          JSON.stringify({ service, table: table.name, columns: [...table.columns] } satisfies Heading),
        ]);
        for await (const rows of pagesOf(session, table)) {
          onProgress?.(`Exporting ${service}`);
          if (table.name === service) counts[service] += rows.length;
          await writeLines(rows);
        }
      }
    }
    await write(`${JSON.stringify({ sha256: digest.digest('hex') })}\n`);
    return counts;
  });
}

/**
 * Takes a snapshot that lasts as long as the session. The embedded database needs none, because no other process can
 * have it open.
 */
async function takeSnapshot({ db, isEmbedded }: Session): Promise<void> {
  await sql`set time zone 'UTC'; set bytea_output = 'hex'`.execute(db);
  if (!isEmbedded) await sql`begin isolation level repeatable read read only; select 1`.execute(db);
}

async function headerOf(sessions: readonly Session[]): Promise<Header> {
  const services: Header['services'] = {};
  for (const session of sessions) services[session.kind] = await appliedMigrations(session);
  return { format: FORMAT, version: VERSION, id: randomUUID(), createdAt: new Date().toISOString(), services };
}

async function* pagesOf({ db, isEmbedded }: Session, table: Table): AsyncGenerator<string[]> {
  const columns = sql.join(table.columns.map((column) => sql.id(column)));
  await sql`declare exported no scroll cursor ${sql.raw(isEmbedded ? 'with hold' : '')} for
    select row_to_json(kept)::text as json from (select ${columns} from ${sql.id(table.name)}) as kept`.execute(db);

  const fetch = sql<{
    json: string;
  }>`fetch ${sql.lit(table.hasBinary ? BINARY_ROWS_PER_PAGE : ROWS_PER_PAGE)} from exported`;
  for (let page = await fetch.execute(db); page.rows.length > 0; page = await fetch.execute(db)) {
    // A column of type json keeps the line breaks between its tokens.
    yield page.rows.map(({ json }) => `${ROW_START}${json.replace(/[\r\n]/g, ' ')}}`);
  }
  await sql`close exported`.execute(db);
}
