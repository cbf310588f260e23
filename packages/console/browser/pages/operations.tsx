import type { ReactNode } from 'react';
import { QueryResult } from '../components/query-result.js';
import type { PageProps } from '../hooks/location.js';
import { ErrorCodes, SubgraphShares } from '../insights/breakdowns.js';
import { OperationTable } from '../insights/operation-table.js';
import { NoTraffic, rangeIn, RangeSwitch, useInsights } from '../insights/range.js';
import { TrafficCharts } from '../insights/traffic-charts.js';

export function OperationsPage({ parameters }: PageProps): ReactNode {
  const range = rangeIn(parameters);
  const query = useInsights(range, (registry) => registry.insights(range));
  return (
    <>
      <header className="page-header">
        <h1>
          Operations <small>in the last {range}</small>
        </h1>
        <RangeSwitch range={range} />
      </header>
      <QueryResult query={query}>
        {(insights) =>
          insights.totals.requests === 0 ? (
            <NoTraffic range={insights.range}>
              <p>
                Requests appear here a few seconds after they reach a gateway that follows this registry, such as one
                started with <code>braid gateway --registry URL</code>.
              </p>
            </NoTraffic>
          ) : (
            <>
              <TrafficCharts timeline={insights} />
              <OperationTable parameters={parameters} requests={insights.totals.requests} />
              <div className="wide-narrow">
                <SubgraphShares {...insights} />
                <ErrorCodes {...insights} />
              </div>
            </>
          )
        }
      </QueryResult>
    </>
  );
}
