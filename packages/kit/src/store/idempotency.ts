import { createHash } from 'node:crypto';
import { sql, type Transaction } from 'kysely';
import { userError, type UserErrorPayload } from '../input/user-error.js';
import { lockIds } from './locks.js';

interface Attempt {
  readonly userId: string;
  readonly key: string | null | undefined;
  /** Compared as JSON, so its fields must always come in one order. */
  readonly input: unknown;
}

const hashOf = (input: unknown) => createHash('sha256').update(JSON.stringify(input)).digest('base64url');

/**
 * Null if the key is new; else the id that an earlier attempt created, or a refusal. Of two attempts that come at once,
 * the second waits here for the first to end.
 */
export async function recallIdempotencyKey<Tables>(
  tx: Transaction<Tables>,
  { userId, key, input }: Attempt,
): Promise<{ earlierId: string } | UserErrorPayload | null> {
  if (key == null) return null;
  await lockIds(tx, [`${userId} ${key}`], 'exclusive');
  const { rows } = await sql<{ inputHash: string; resultId: string }>`
    select input_hash, result_id from idempotency_keys where user_id = ${userId} and key = ${key}`.execute(tx);

  const [earlier] = rows;
  if (!earlier) return null;
  if (earlier.inputHash === hashOf(input)) return { earlierId: earlier.resultId };
  return userError('CONFLICT', 'idempotencyKey', 'This key was already used with other input. Use a new key.');
}

/** Uses up a key that `recallIdempotencyKey` found new. Call it once nothing can refuse the attempt any more. */
export async function claimIdempotencyKey<Tables>(
  tx: Transaction<Tables>,
  { userId, key, input }: Attempt,
  resultId: string,
): Promise<void> {
  if (key == null) return;
  await sql`
    insert into idempotency_keys (user_id, key, input_hash, result_id)
    values (${userId}, ${key}, ${hashOf(input)}, ${resultId})`.execute(tx);
}

export async function forgetIdempotencyKeys<Tables>(tx: Transaction<Tables>, userId: string): Promise<void> {
  await sql`delete from idempotency_keys where user_id = ${userId}`.execute(tx);
}
