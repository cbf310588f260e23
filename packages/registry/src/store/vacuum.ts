import { sql } from 'kysely';
import type { Db } from './tables.js';

/** The embedded database has no autovacuum, so without this it would never reuse the room of deleted rows. */
export async function vacuumIfEmbedded(db: Db): Promise<void> {
  const { rows } = await sql<{ version: string }>`select version()`.execute(db);
  if (!/wasm|emscripten/i.test(rows[0]!.version)) return;
  await sql`vacuum traffic, operations, report_ids, usage, checks, contracts`.execute(db);
}
