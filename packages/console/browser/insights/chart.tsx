import { describeAction, type Timeline, type TrafficPoint } from '@braid/registry-client';
import { useEffect, useRef, useState, type KeyboardEvent, type ReactNode } from 'react';
import uPlot from 'uplot';
import { linkTo } from '../hooks/location.js';
import { useTheme } from '../hooks/theme.js';
import { calendar, clock, dataOf, optionsOf, type ChartSpec } from './chart-options.js';

type Versions = Timeline['versions'];

/** Where the plot lies in the chart, in CSS pixels, and the times at its two sides. */
interface Frame {
  readonly left: number;
  readonly width: number;
  readonly from: number;
  readonly to: number;
}

const MOVES: Record<string, number> = { ArrowLeft: -1, ArrowRight: 1, Home: -Infinity, End: Infinity };
const MARKER_LABEL_WIDTH = 52;

/** A chart of a timeline, with its versions marked. The pointer or the arrow keys read out one step. */
export function Chart({ label, spec, timeline }: { label: string; spec: ChartSpec; timeline: Timeline }): ReactNode {
  const host = useRef<HTMLDivElement>(null);
  const plot = useRef<uPlot>();
  const [frame, setFrame] = useState<Frame>();
  const [cursor, setCursor] = useState<number | null>(null);
  const { isDark } = useTheme();

  useEffect(() => {
    const element = host.current!;
    const hooks: uPlot.Hooks.Arrays = {
      setCursor: [({ cursor: { idx } }) => setCursor(idx ?? null)],
      draw: [
        ({ over, scales: { x } }) =>
          setFrame({ left: over.offsetLeft, width: over.offsetWidth, from: x!.min!, to: x!.max! }),
      ],
    };
    const created = new uPlot({ ...optionsOf(spec, element), hooks }, dataOf(timeline, spec), element);
    const observer = new ResizeObserver(() => created.setSize({ width: element.clientWidth, height: created.height }));
    observer.observe(element);
    plot.current = created;
    return () => {
      observer.disconnect();
      created.destroy();
    };
  }, [spec, isDark]);
  useEffect(() => plot.current!.setData(dataOf(timeline, spec)), [timeline, spec]);

  function moveCursor(event: KeyboardEvent) {
    const move = MOVES[event.key];
    if (move === undefined || event.altKey || event.metaKey) return;
    event.preventDefault();
    const [times] = plot.current!.data;
    const next = Math.max(0, Math.min(times.length - 1, (cursor ?? times.length) + move));
    plot.current!.setCursor({ left: plot.current!.valToPos(times[next]!, 'x'), top: 0 });
  }

  const point = cursor === null ? undefined : timeline.series[cursor];
  return (
    <div className="chart">
      <div
        ref={host}
        role="img"
        aria-label={`${label} over time. The arrow keys read out each step.`}
        tabIndex={0}
        onKeyDown={moveCursor}
        onBlur={() => plot.current!.setCursor({ left: -10, top: -10 })}
      />
      {frame && <VersionMarkers versions={timeline.versions} frame={frame} />}
      <div aria-live="polite">{frame && point && <Readout {...{ spec, timeline, frame, point }} />}</div>
    </div>
  );
}

function positionOf(time: number, { left, width, from, to }: Frame): number {
  return left + width * Math.max(0, Math.min(1, (time - from) / (to - from)));
}

/** Every version has a line. Those whose labels would overlap share one label. */
function VersionMarkers({ versions, frame }: { versions: Versions; frame: Frame }): ReactNode {
  const placed = versions.map((version) => ({ ...version, left: positionOf(Date.parse(version.createdAt), frame) }));
  const groups: (typeof placed)[] = [];
  for (const version of placed.toReversed()) {
    if (groups[0] && groups[0].at(-1)!.left - version.left < MARKER_LABEL_WIDTH) groups[0].unshift(version);
    else groups.unshift([version]);
  }

  return (
    <>
      {placed.map(({ number, left }) => (
        <span key={number} className="version-line" style={{ left }} />
      ))}
      {groups.map((group) => {
        const [first, last] = [group[0]!, group.at(-1)!];
        return (
          <a
            key={last.number}
            className="version-label"
            style={{ left: last.left }}
            href={linkTo('versions', last.number)}
            title={group.map(describeVersion).join('\n')}
          >
            {first === last ? `v${last.number}` : `v${first.number}–${last.number}`}
          </a>
        );
      })}
    </>
  );
}

function describeVersion({ number, author, action }: Versions[number]): string {
  return `Version ${number}: ${author} ${describeAction(action)}`;
}

function Readout(props: { spec: ChartSpec; timeline: Timeline; frame: Frame; point: TrafficPoint }): ReactNode {
  const { spec, timeline, frame, point } = props;
  const [start, end] = [Date.parse(point.at), Date.parse(point.at) + timeline.stepMs];
  const left = positionOf((start + end) / 2, frame);
  const published = timeline.versions.filter(
    ({ createdAt }) => Date.parse(createdAt) >= start && Date.parse(createdAt) < end,
  );
  return (
    <div className={`readout ${left > frame.left + frame.width / 2 ? 'leftwards' : ''}`} style={{ left }}>
      <strong>
        {calendar.format(start)}, {clock.format(start)} to{' '}
        {point === timeline.series.at(-1) ? 'now' : clock.format(end)}
      </strong>
      {spec.measures.map(({ label, color, value }) => {
        const measured = value(point);
        return (
          <p key={label}>
            <Swatch color={color} /> {label} <b>{measured === null ? 'no data' : spec.format(measured)}</b>
          </p>
        );
      })}
      {published.length > 0 && (
        <span className="muted">Published: {published.map(({ number }) => `v${number}`).join(', ')}</span>
      )}
    </div>
  );
}

export function Swatch({ color }: { color: string }): ReactNode {
  return <span className="swatch" style={{ background: `var(${color})` }} />;
}
