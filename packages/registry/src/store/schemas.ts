import { digest } from '../digest.js';
import type { Db } from './tables.js';

export async function readSchema(db: Db, hash: string): Promise<string> {
  return (await db.selectFrom('schemas').select('sdl').where('hash', '=', hash).executeTakeFirstOrThrow()).sdl;
}

export async function keepSchemas(db: Db, texts: readonly string[]): Promise<void> {
  // In one order, so that two writers cannot each hold a row that the other waits for.
  const rows = [...new Set(texts)].sort().map((sdl) => ({ hash: digest(sdl), sdl }));
  await db
    .insertInto('schemas')
    .values(rows)
    .onConflict((conflict) => conflict.doNothing())
    .execute();
}
