import { openServiceTables } from '@braid/kit';
import { sql, type Kysely, type RawBuilder } from 'kysely';
import type { OnProgress, Place, Transfer } from '../transfer.js';
import { transferMigrations } from './migrations.js';

/**
 * One connection to a service's tables, held throughout. Work in progress lives in its temporary tables, so memory
 * does not grow with the file, and a process that dies leaves nothing behind.
 */
export interface Session {
  readonly kind: string;
  readonly transfer: Transfer;
  readonly db: Kysely<unknown>;
  readonly isEmbedded: boolean;
}

export function withSessions<Result>(
  [place, ...rest]: readonly Place[],
  work: (sessions: Session[]) => Promise<Result>,
): Promise<Result> {
  if (!place) return work([]);
  return withSession(place, (first) => withSessions(rest, (others) => work([first, ...others])));
}

async function withSession<Result>(place: Place, work: (session: Session) => Promise<Result>): Promise<Result> {
  const { transfer, database, isEmbedded } = place;
  const { service } = transfer;
  const migrations = [...service.migrations, ...transferMigrations];
  const pool = await openServiceTables({ ...service, migrations }, database, { needsSession: true });
  const on = (db: Kysely<unknown>) => work({ kind: service.name, transfer, db, isEmbedded });

  // The embedded database has one connection for all services: it need not be held, and must not be.
  if (isEmbedded) return on(pool).finally(() => sql`discard temp; select pg_advisory_unlock_all()`.execute(pool));
  try {
    return await pool.connection().execute(async (db) => {
      await sql`set statement_timeout = 0; set work_mem = '64MB'; set temp_buffers = '64MB'`.execute(db);
      return on(db);
    });
  } finally {
    await pool.destroy();
  }
}

/** Waits for any other import into these services to end, and keeps the next out until the sessions do. */
export async function lockImports(sessions: readonly Session[]): Promise<void> {
  for (const { db, kind } of sessions) {
    await sql`select pg_advisory_lock(hashtextextended(${`import ${kind}`}, 0))`.execute(db);
  }
}

/** This comes after every service's rows are written. If it is interrupted, the running services finish it. */
export async function indexAll(sessions: readonly Session[], onProgress: OnProgress): Promise<void> {
  for (const { db, kind, transfer } of sessions) {
    if (!transfer.index) continue;
    onProgress(`Indexing ${kind}`);
    await transfer.index(db);
  }
}

export function sessionOf(sessions: readonly Session[], kind: string): Session {
  const session = sessions.find((candidate) => candidate.kind === kind);
  if (!session) throw new Error(`Expected a session for ${kind}, which another service refers to.`);
  return session;
}

const KEYS_PER_PAGE = 10_000;

/** The distinct values, other than null, of a query's one column. No transaction is open between pages. */
export async function* pagesOfKeys(db: Kysely<unknown>, query: RawBuilder<unknown>): AsyncGenerator<string[]> {
  await sql`declare keys no scroll cursor with hold for
    select distinct key from (${query}) as found (key) where key is not null`.execute(db);
  for (;;) {
    const { rows } = await sql<{ key: string }>`fetch ${sql.lit(KEYS_PER_PAGE)} from keys`.execute(db);
    if (rows.length === 0) break;
    yield rows.map(({ key }) => key);
  }
  await sql`close keys`.execute(db);
}
