import { NOTICE_BYTE_LIMIT, notify, type SqlRunner } from '@braid/database';

const EVERYTHING = 'null';

/** Declares that whatever was read under these tags is outdated once `tx` commits. Anyone can read the tags. */
export type Outdate = (tx: SqlRunner, tags: readonly string[]) => Promise<void>;

/** For a change that no request waits for, such as a cascade. A mutation uses its caller's `outdate`. */
export const outdate: Outdate = async (tx, tags) => {
  if (tags.length > 0) await notify(tx, noticesOf([...new Set(tags)]));
};

/** For a change too large to name, such as an import. */
export function outdateEverything(db: SqlRunner): Promise<void> {
  return notify(db, [EVERYTHING]);
}

/** JSON lists of the tags, each short enough for a notice. */
function noticesOf(tags: string[]): string[] {
  const whole = JSON.stringify(tags);
  if (Buffer.byteLength(whole) < NOTICE_BYTE_LIMIT) return [whole];
  if (tags.length === 1) return [EVERYTHING];
  const half = tags.length >> 1;
  return [...noticesOf(tags.slice(0, half)), ...noticesOf(tags.slice(half))];
}
