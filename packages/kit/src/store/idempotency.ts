import { createHash } from 'node:crypto';
import { sql, type Transaction } from 'kysely';
import { userError, type UserErrorPayload } from '../errors.js';
import { lockIds } from './locks.js';

interface Attempt {
  readonly userId: string;
  readonly key: string | null | undefined;
  /** Compared as JSON, so its fields must always come in one order. */
  readonly input: unknown;
}

const hashOf = (input: unknown) => createHash('sha256').update(JSON.stringify(input)).digest('base64url');

/**
 * Returns null if the key is new, the id that an earlier attempt created, or a CONFLICT if that attempt had other
 * input. Of two concurrent attempts, the second waits here until the first ends.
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

/** Stores a key that `recallIdempotencyKey` found new. Call it after the last check that can reject the mutation. */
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
