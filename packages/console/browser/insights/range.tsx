import { RANGES, type Range, type RegistryClient } from '@braid/registry-client';
import type { ReactNode } from 'react';
import { setParameters } from '../hooks/location.js';
import { useRegistryQuery, type QueryState } from '../hooks/requests.js';

// A longer range costs the registry more to read, and changes more slowly.
const REFRESH_MS: Record<Range, number> = { hour: 5_000, day: 30_000, week: 60_000 };

const TITLES: Record<Range, string> = { hour: 'Hour', day: 'Day', week: 'Week' };

export function rangeIn(parameters: URLSearchParams): Range {
  return RANGES.find((range) => range === parameters.get('range')) ?? 'hour';
}

/** Keeps a range's data fresh. The old data stays while another range or `key` loads, so that the page does not jump. */
export function useInsights<Value>(
  range: Range,
  request: (registry: RegistryClient) => Promise<Value>,
  key: string = range,
): QueryState<Value> {
  return useRegistryQuery(request, { key, keepsValue: true, live: true, refreshMs: REFRESH_MS[range] });
}

export function RangeSwitch({ range }: { range: Range }): ReactNode {
  return (
    <div className="segments" role="group" aria-label="Range">
      {RANGES.map((each) => (
        <button
          key={each}
          aria-pressed={each === range}
          onClick={() => setParameters({ range: each, offset: undefined })}
        >
          {TITLES[each]}
        </button>
      ))}
    </div>
  );
}

export function NoTraffic({ range, children }: { range: Range; children?: ReactNode }): ReactNode {
  return (
    <section className="card empty">
      <h2>No traffic in the last {range}</h2>
      {children}
      {range !== 'week' && <button onClick={() => setParameters({ range: 'week' })}>Show the last week</button>}
    </section>
  );
}
