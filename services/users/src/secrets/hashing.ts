import { createHash, randomBytes, randomUUID } from 'node:crypto';
import { hash, verify } from '@node-rs/argon2';

// The library's algorithm is argon2id unless told otherwise. A hash records its costs, so these can be raised.
const COSTS = { memoryCost: 19_456, timeCost: 2, parallelism: 1 };

let decoy: Promise<string> | undefined;

// Keyboards differ in whether "é" is one code point or two.
const normalized = (password: string) => password.normalize('NFKC');

// Normalizing takes quadratic time on a run of combining marks. A password has at most 256 characters, and none of them
// expands to more than 18.
const MAX_SPELLING_LENGTH = 256 * 18;

export function hashPassword(password: string): Promise<string> {
  return hash(normalized(password), COSTS);
}

/** Does the same work when there is no hash, so that the time taken does not tell whether an account exists. */
export async function passwordMatches(password: string, stored: string | null | undefined): Promise<boolean> {
  if (password.length > MAX_SPELLING_LENGTH) return false;
  const matches = await verify(stored ?? (await (decoy ??= hashPassword(randomUUID()))), normalized(password));
  return matches && stored != null;
}

export function createRandomToken(): string {
  return randomBytes(32).toString('base64url');
}

/** A token is 256 random bits, so a fast hash is enough. */
export function hashRandomToken(token: string): string {
  return createHash('sha256').update(token).digest('base64url');
}
