import { badUserInput } from '../errors.js';
import type { IdKind } from '../ids.js';

const DEFAULT_PAGE_SIZE = 20;
const MAX_PAGE_SIZE = 100;

export interface PageArgs {
  readonly first?: number | null;
  readonly after?: string | null;
  readonly last?: number | null;
  readonly before?: string | null;
}

export interface PageRequest {
  readonly size: number;
  /** Which end of the range between the cursors the page is taken from. */
  readonly from: 'start' | 'end';
  readonly after?: Position | undefined;
  readonly before?: Position | undefined;
}

export function readPageArgs({ first, after, last, before }: PageArgs, ids: IdKind): PageRequest {
  if (first != null && last != null) throw badUserInput('Give "first" or "last", not both.');
  const backward = last != null || (first == null && before != null && after == null);
  return {
    size: backward ? pageSize(last, 'last') : pageSize(first, 'first'),
    from: backward ? 'end' : 'start',
    after: after == null ? undefined : decodeCursor(after, 'after', ids),
    before: before == null ? undefined : decodeCursor(before, 'before', ids),
  };
}

export function pageSize(asked: number | null | undefined, argument: string): number {
  if (asked == null) return DEFAULT_PAGE_SIZE;
  if (asked >= 0 && asked <= MAX_PAGE_SIZE) return asked;
  throw badUserInput(`"${argument}" must be from 0 to ${MAX_PAGE_SIZE}, but it is ${asked}.`);
}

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

function decodeCursor(cursor: string, argument: string, ids: IdKind): Position {
  const [, time, id] = CURSOR.exec(Buffer.from(cursor, 'base64url').toString()) ?? [];
  if (ids.matches(id) && Number(time) >= EARLIEST && Number(time) <= LATEST) {
    const position = { listedAt: new Date(Number(time)), id };
    // Decoding ignores characters that are not base64, so only a round trip proves that the cursor is valid.
    if (encodeCursor(position) === cursor) return position;
  }
  throw badUserInput(`"${argument}" is not a cursor of this list. Use one from its pageInfo or edges.`);
}

/** Negative if `a` is older than `b`. Ids are ASCII and stored with the C collation, so this agrees with SQL. */
export function comparePositions(a: Position, b: Position): number {
  return a.listedAt.getTime() - b.listedAt.getTime() || (a.id < b.id ? -1 : Number(a.id > b.id));
}
