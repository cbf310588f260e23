import type { Run } from '@braid/registry-client';
import type { ReactNode } from 'react';
import { counted, milliseconds } from '../parts/figures.js';
import { colourOf } from '../parts/subgraph-tag.js';
import type { Picking } from './diagram.js';

export function Waterfall({ run: { fetches, durationMs }, picked, onPick }: Picking & { run: Run }): ReactNode {
  const share = (ms: number) => `${(100 * ms) / durationMs}%`;
  return (
    <div className="waterfall" role="group" aria-label="Fetches">
      <div className="axis">
        {[0, 0.25, 0.5, 0.75, 1].map((part) => (
          <span key={part} style={{ left: `${100 * part}%` }}>
            {part === 0 ? '0' : milliseconds(part * durationMs)}
          </span>
        ))}
      </div>
      {fetches.map(({ steps, subgraph, startMs, durationMs: tookMs, errors }, at) => (
        <button
          key={at}
          className="fetch tinted"
          style={colourOf(subgraph)}
          aria-pressed={steps.includes(picked)}
          onClick={() => onPick(steps[0] ?? picked)}
        >
          <span>
            <span className="muted">{steps.join(', ')}</span> {subgraph}
          </span>
          <span className="track">
            <span style={{ left: share(startMs), width: share(tookMs) }} title={`from ${milliseconds(startMs)}`} />
          </span>
          <span className="number">
            {errors > 0 && <span className="badge breaking">{counted(errors, 'error')}</span>} {milliseconds(tookMs)}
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
