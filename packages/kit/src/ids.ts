import { randomBytes } from 'node:crypto';

export interface IdKind {
  /** A new id. Those of one process sort in the order they were made, which breaks ties within a millisecond. */
  create(): string;
  /** Whether `value` has the form of this kind's ids. Anything else names nothing, and never reaches SQL. */
  matches(value: unknown): value is string;
}

let lastTick = 0;

export function idKind(prefix: `${string}_`): IdKind {
  const pattern = new RegExp(`^${prefix}[0-9a-z]{23}$`);
  return {
    create() {
      lastTick = Math.max(lastTick + 1, Date.now() * 1_000);
      return `${prefix}${lastTick.toString(36).padStart(11, '0')}${randomBytes(6).toString('hex')}`;
    },
    matches: (value): value is string => typeof value === 'string' && pattern.test(value),
  };
}

// An entity's key is shared by every subgraph that refers to it.
export const userIds = idKind('user_');
export const postIds = idKind('post_');
export const commentIds = idKind('comment_');
