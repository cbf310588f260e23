import { badUserInput } from '../errors.js';
import type { IdKind } from '../ids.js';
import { decodeCursor, type Position } from './cursor.js';

const USUAL_SIZE = 20;
const LARGEST_SIZE = 100;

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
  if (asked == null) return USUAL_SIZE;
  if (asked >= 0 && asked <= LARGEST_SIZE) return asked;
  throw badUserInput(`"${argument}" must be from 0 to ${LARGEST_SIZE}, but it is ${asked}.`);
}
