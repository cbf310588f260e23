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

export function formatMs(value: number): string {
  return `${value.toFixed(value < 100 ? 1 : 0)} ms`;
}

export function pluralize(count: number, noun: string): string {
  return `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;
}
