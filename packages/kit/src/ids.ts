import { randomBytes } from 'node:crypto';

export interface IdKind {
  /** Creates an id. Ids from one process sort in creation order, which breaks ties within a millisecond. */
  create(): string;
  /**
   * Whether `value` has the form of this kind's ids. Treat any other value as not found, so that it never reaches SQL.
   */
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
