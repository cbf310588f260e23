import { NOTICE_BYTE_LIMIT, notify, type SqlRunner } from '@braid/database';

const EVERYTHING = 'null';

/**
 * Invalidates cached responses with any of these tags once `tx` commits. Tags are public: never build one from private
 * data.
 */
export type Invalidate = (tx: SqlRunner, tags: readonly string[]) => Promise<void>;

/**
 * For a change outside a request, such as in an event handler. A mutation uses the `invalidate` of its
 * `RequestContext`.
 */
export const invalidate: Invalidate = async (tx, tags) => {
  if (tags.length > 0) await notify(tx, noticesOf([...new Set(tags)]));
};

/** Invalidates everything cached from this service, after a change too large to list, such as an import. */
export function invalidateAll(db: SqlRunner): Promise<void> {
  return notify(db, [EVERYTHING]);
}

/** Splits the tags into JSON lists that each fit in one NOTIFY payload. */
function noticesOf(tags: string[]): string[] {
  const whole = JSON.stringify(tags);
  if (Buffer.byteLength(whole) < NOTICE_BYTE_LIMIT) return [whole];
  if (tags.length === 1) return [EVERYTHING];
  const half = tags.length >> 1;
  return [...noticesOf(tags.slice(0, half)), ...noticesOf(tags.slice(half))];
}
