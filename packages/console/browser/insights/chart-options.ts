import type { Timeline, TrafficPoint } from '@braid/registry-client';
import uPlot from 'uplot';

export interface Measure {
  readonly label: string;
  /** The name of a CSS variable. */
  readonly color: string;
  /** Null where nothing was measured, which leaves a gap. */
  value(point: TrafficPoint): number | null;
}

export interface ChartSpec {
  readonly style: 'bars' | 'area' | 'lines';
  readonly measures: readonly Measure[];
  /** The axis reaches at least this high, so that a quiet chart does not magnify noise. */
  readonly minTop: number;
  format(value: number): string;
  formatTick(value: number): string;
}

const HEIGHT = 176;
const FONT = '11px system-ui, sans-serif';
const [MINUTE, HOUR, DAY] = [60_000, 3_600_000, 86_400_000];
const TIME_TICKS = [10 * MINUTE, 15 * MINUTE, 30 * MINUTE, 3 * HOUR, 6 * HOUR, 12 * HOUR, DAY, 2 * DAY];
const COUNT_TICKS = Array.from({ length: 13 }, (_, power) => [1, 2, 5].map((digit) => digit * 10 ** power)).flat();

export const clock = new Intl.DateTimeFormat('en', { hour: '2-digit', minute: '2-digit', hourCycle: 'h23' });
export const calendar = new Intl.DateTimeFormat('en', { month: 'short', day: 'numeric' });

/** Each value is drawn in the middle of its step. */
export function dataOf({ series, stepMs }: Timeline, { measures }: ChartSpec): uPlot.AlignedData {
  return [series.map(({ at }) => Date.parse(at) + stepMs / 2), ...measures.map(({ value }) => series.map(value))];
}

export function optionsOf({ style, measures, minTop, formatTick }: ChartSpec, host: HTMLElement): uPlot.Options {
  const axis = { stroke: colorIn(host, '--muted'), font: FONT, ticks: { show: false } };
  return {
    width: host.clientWidth,
    height: HEIGHT,
    ms: 1,
    padding: [22, 20, 0, 0],
    legend: { show: false },
    cursor: {
      y: false,
      drag: { x: false, y: false },
      sync: { key: 'timeline' },
      points: { show: style !== 'bars' && undefined },
    },
    scales: {
      x: { range: ({ data: [times] }, first, last) => padded(first, last, times[1]! - times[0]!) },
      y: { range: (_, __, top) => [0, Math.max(minTop, 1.05 * (top ?? 0))] },
    },
    axes: [
      {
        ...axis,
        size: 26,
        gap: 9,
        space: 56,
        incrs: TIME_TICKS,
        grid: { show: false },
        values: (_, times, __, ___, step) => times.map((time) => (step < DAY ? clock : calendar).format(time)),
      },
      {
        ...axis,
        size: 50,
        space: 22,
        ...(style === 'bars' && { incrs: COUNT_TICKS }),
        grid: { stroke: colorIn(host, '--line'), width: 1 },
        values: (_, values) => values.map(formatTick),
      },
    ],
    series: [{}, ...measures.map(({ color }) => seriesOf(style, colorIn(host, color)))],
  };
}

function padded(first: number, last: number, stepMs: number): uPlot.Range.MinMax {
  return [first - stepMs / 2, last + stepMs / 2];
}

function seriesOf(style: ChartSpec['style'], color: string): uPlot.Series {
  if (style === 'bars')
    return { fill: color, width: 0, paths: uPlot.paths.bars!({ size: [0.75] }), points: { show: false } };
  return {
    stroke: color,
    width: 1.5,
    ...(style === 'area' && { fill: `color-mix(in srgb, ${color} 14%, transparent)` }),
    points: { show: false, size: 6, fill: color, filter: isolatedPoints },
  };
}

/** A value between two gaps has no line through it, so it needs a dot. */
function isolatedPoints({ data }: uPlot, series: number): number[] {
  const values = [...data[series]!];
  return values.flatMap((value, at) => (value != null && values[at - 1] == null && values[at + 1] == null ? at : []));
}

/** A canvas cannot resolve CSS variables or `light-dark()`, so an element does it. */
function colorIn(host: HTMLElement, variable: string): string {
  const probe = host.appendChild(document.createElement('span'));
  probe.style.color = `var(${variable})`;
  const { color } = getComputedStyle(probe);
  probe.remove();
  return color;
}
