import type { ReactNode } from 'react';

const UNITS = [
  ['day', 86_400_000],
  ['hour', 3_600_000],
  ['minute', 60_000],
] as const;

export function TimeAgo({ time }: { time: string }): ReactNode {
  const past = Date.now() - Date.parse(time);
  const [unit, length] = UNITS.find(([, each]) => past >= each) ?? [];
  return (
    <time dateTime={time} title={new Date(time).toLocaleString()}>
      {unit ? new Intl.RelativeTimeFormat('en').format(-Math.floor(past / length), unit) : 'just now'}
    </time>
  );
}

/** Stands for a figure that was not measured, which is not the same as zero. */
export const NO_VALUE = '–';

export function formatMs(value: number | null): string {
  if (value === null) return NO_VALUE;
  return value < 999.5 ? `${value.toFixed(value < 100 ? 1 : 0)} ms` : `${(value / 1_000).toFixed(2)} s`;
}

/** Never rounds a few errors down to none, or most of the requests up to all. */
export function formatPercent(share: number | null): string {
  if (share === null) return NO_VALUE;
  if (share > 0 && share < 0.0001) return '<0.01%';
  if (share > 0.999 && share < 1) return '>99.9%';
  return share.toLocaleString('en', { style: 'percent', maximumFractionDigits: share < 0.01 ? 2 : 1 });
}

export function formatCount(count: number): string {
  return count.toLocaleString('en');
}

export function pluralize(count: number, noun: string, plural = `${noun}s`): string {
  return `${formatCount(count)} ${count === 1 ? noun : plural}`;
}
