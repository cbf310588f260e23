import { badUserInput } from '../errors.js';
import type { IdKind } from '../ids.js';

/** A place in a list. Times are stored to the millisecond, so that a `Date` holds one exactly. */
export interface Position {
  readonly listedAt: Date;
  readonly id: string;
}

const CURSOR = /^(-?\d{1,15}):(.+)$/;
const EARLIEST = Date.parse('0001-01-01T00:00:00Z');
const LATEST = Date.parse('9999-12-31T23:59:59.999Z');

export function encodeCursor({ listedAt, id }: Position): string {
  return Buffer.from(`${listedAt.getTime()}:${id}`).toString('base64url');
}

export function decodeCursor(cursor: string, argument: string, ids: IdKind): Position {
  const [, time, id] = CURSOR.exec(Buffer.from(cursor, 'base64url').toString()) ?? [];
  if (ids.matches(id) && Number(time) >= EARLIEST && Number(time) <= LATEST) {
    const position = { listedAt: new Date(Number(time)), id };
    // Decoding skips what is not base64, so only the way back shows that the cursor is one of ours.
    if (encodeCursor(position) === cursor) return position;
  }
  throw badUserInput(`"${argument}" is not a cursor of this list. Use one from its pageInfo or edges.`);
}

/** Negative if `a` is older than `b`. Ids are ASCII and stored with the C collation, so this agrees with SQL. */
export function comparePositions(a: Position, b: Position): number {
  return a.listedAt.getTime() - b.listedAt.getTime() || (a.id < b.id ? -1 : Number(a.id > b.id));
}
