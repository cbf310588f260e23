import type { Timeline } from '@braid/registry-client';
import type { ReactNode } from 'react';
import { formatCount, formatMs, formatPercent, NO_VALUE, pluralize } from '../components/format.js';
import type { ChartSpec } from './chart-options.js';
import { Chart, Swatch } from './chart.js';

const PERCENTILES = ['p50', 'p95', 'p99'] as const;
const compact = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 3 });

const TRAFFIC: ChartSpec = {
  style: 'bars',
  measures: [
    { label: 'All', color: '--chart-traffic', value: ({ requests }) => requests },
    { label: 'With errors', color: '--chart-errors', value: ({ errors }) => errors },
  ],
  minTop: 4,
  format: formatCount,
  formatTick: compact.format,
};

const ERROR_RATE: ChartSpec = {
  style: 'area',
  measures: [{ label: 'Error rate', color: '--chart-errors', value: ({ errorRate }) => errorRate }],
  minTop: 0.01,
  format: formatPercent,
  formatTick: (rate) => `${compact.format(100 * rate)}%`,
};

const LATENCY: ChartSpec = {
  style: 'lines',
  measures: PERCENTILES.toReversed().map((name) => ({
    label: name,
    color: `--chart-${name}`,
    value: (point) => point[name],
  })),
  minTop: 1,
  format: formatMs,
  formatTick: (ms) => (ms < 1_000 ? `${compact.format(ms)} ms` : `${compact.format(ms / 1_000)} s`),
};

/** The totals and charts of traffic, errors and latency. A subgraph's traffic is counted in fetches. */
export function TrafficCharts({
  timeline,
  unit = 'Requests',
}: {
  timeline: Timeline;
  unit?: 'Requests' | 'Fetches';
}): ReactNode {
  const { totals } = timeline;
  return (
    <>
      {totals.unmeasured > 0 && (
        <p className="notice">
          {formatCount(totals.unmeasured)} of {pluralize(totals.requests, 'request')} came through older gateways, which
          report neither errors nor latency. Upgrade them to see both.
        </p>
      )}
      <div className="charts">
        <section className="card" aria-label={unit}>
          <dl className="figures">
            <Figure name={unit} color="--chart-traffic" value={formatCount(totals.requests)} />
          </dl>
          <span className="muted step-length">{describeStep(timeline.stepMs)} bars</span>
          <Chart label={unit} spec={TRAFFIC} timeline={timeline} />
        </section>
        <section className="card" aria-label="Error rate">
          <dl className="figures">
            <Figure name="Error rate" color="--chart-errors" value={formatPercent(totals.errorRate)} />
            <Figure name="With errors" value={totals.errorRate === null ? NO_VALUE : formatCount(totals.errors)} />
          </dl>
          {totals.errorRate === null ? (
            <NotReported />
          ) : (
            <Chart label="Error rate" spec={ERROR_RATE} timeline={timeline} />
          )}
        </section>
        <section className="card" aria-label="Latency">
          <dl className="figures">
            {PERCENTILES.map((name) => (
              <Figure key={name} name={name} color={`--chart-${name}`} value={formatMs(totals[name])} />
            ))}
          </dl>
          {totals.p50 === null ? <NotReported /> : <Chart label="Latency" spec={LATENCY} timeline={timeline} />}
        </section>
      </div>
    </>
  );
}

function describeStep(stepMs: number): string {
  const minutes = stepMs / 60_000;
  return minutes < 60 ? `${minutes}-minute` : `${minutes / 60}-hour`;
}

function Figure({ name, color, value }: { name: string; color?: string; value: string }): ReactNode {
  return (
    <div>
      <dt>
        {color && <Swatch color={color} />}
        {name}
      </dt>
      <dd>{value}</dd>
    </div>
  );
}

function NotReported(): ReactNode {
  return <p className="empty">Not reported for this traffic.</p>;
}
