import type { Run } from '@braid/registry-client';
import type { ReactNode } from 'react';
import { pluralize, formatMs } from '../components/format.js';
import { colorOf } from '../components/subgraph-tag.js';
import type { StepSelection } from './diagram.js';

export function Waterfall({
  run: { fetches, durationMs },
  selected,
  onSelect,
}: StepSelection & { run: Run }): ReactNode {
  const share = (ms: number) => `${(100 * ms) / durationMs}%`;
  return (
    <div className="waterfall" role="group" aria-label="Fetches">
      <div className="axis">
        {[0, 0.25, 0.5, 0.75, 1].map((part) => (
          <span key={part} style={{ left: `${100 * part}%` }}>
            {part === 0 ? '0' : formatMs(part * durationMs)}
          </span>
        ))}
      </div>
      {fetches.map(({ steps, subgraph, startMs, durationMs: tookMs, errors }, at) => (
        <button
          key={at}
          className="fetch tinted"
          style={colorOf(subgraph)}
          aria-pressed={steps.includes(selected)}
          onClick={() => onSelect(steps[0] ?? selected)}
        >
          <span>
            <span className="muted">{steps.join(', ')}</span> {subgraph}
          </span>
          <span className="track">
            <span style={{ left: share(startMs), width: share(tookMs) }} title={`from ${formatMs(startMs)}`} />
          </span>
          <span className="number">
            {errors > 0 && <span className="badge breaking">{pluralize(errors, 'error')}</span>} {formatMs(tookMs)}
          </span>
        </button>
      ))}
    </div>
  );
}

/** The time in which no fetch was under way. */
export function timeInGateway({ fetches, durationMs }: Run): number {
  let [waited, until] = [0, 0];
  for (const fetch of fetches.toSorted((a, b) => a.startMs - b.startMs)) {
    const end = fetch.startMs + fetch.durationMs;
    waited += Math.max(0, end - Math.max(until, fetch.startMs));
    until = Math.max(until, end);
  }
  return Math.max(0, durationMs - waited);
}
