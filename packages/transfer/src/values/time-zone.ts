import { UsageError } from '@braid/runtime';

const DAY_MS = 86_400_000;

/** Turns what a clock showed, counted as if it were UTC, into the instant. */
export type TimeZone = (wallClockMs: number) => number;

/** An offset such as `+05:30`, `-0800` or `+01`, in milliseconds. */
export function offsetOf(text: string): number | undefined {
  const [, sign, hours, minutes = 0, seconds = 0] = /^([+\-−])(\d\d?)(?::?([0-5]\d))?(?::(\d\d))?$/.exec(text) ?? [];
  if (!sign || Number(hours) > 15) return undefined;
  return (sign === '+' ? 1000 : -1000) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds));
}

export function timeZoneNamed(name: string | undefined): TimeZone {
  const fixed = name === undefined ? 0 : offsetOf(name);
  if (fixed !== undefined) return (wallClock) => wallClock - fixed;

  const format = formatIn(name!);
  const offsetAt = (instant: number): number => offsetOf(format.format(instant).split('GMT')[1] ?? '') ?? 0;
  // A time that the clocks showed twice is the earlier one; a time that they skipped moves forward.
  return (wallClock) => {
    const before = offsetAt(wallClock - DAY_MS);
    const after = offsetAt(wallClock + DAY_MS);
    const isAfter =
      before !== after && offsetAt(wallClock - before) !== before && offsetAt(wallClock - after) === after;
    return wallClock - (isAfter ? after : before);
  };
}

function formatIn(timeZone: string): Intl.DateTimeFormat {
  try {
    return new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' });
  } catch {
    throw new UsageError(
      `--time-zone is "${timeZone}". Give a name such as Europe/Paris, or an offset such as +01:00.`,
    );
  }
}
