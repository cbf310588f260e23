import type { Range, SubgraphStatus } from '@braid/registry-client';
import type { ReactNode } from 'react';
import { Code } from '../code/code.js';
import { QueryResult } from '../components/query-result.js';
import { HealthBadge, SubgraphFacts } from '../components/subgraph-facts.js';
import { linkTo, type PageProps } from '../hooks/location.js';
import { useRegistryQuery } from '../hooks/requests.js';
import { ErrorCodes, SubgraphOperations } from '../insights/breakdowns.js';
import { NoTraffic, rangeIn, RangeSwitch, useInsights } from '../insights/range.js';
import { TrafficCharts } from '../insights/traffic-charts.js';

export function SubgraphPage({ item, parameters }: PageProps): ReactNode {
  const range = rangeIn(parameters);
  // The list waits for every subgraph's health, so the traffic does not wait for the list.
  const query = useRegistryQuery(
    async (registry) => (await registry.subgraphs()).find(({ name }) => name === item) ?? null,
    { live: true },
  );
  const subgraph = query.value;
  return (
    <>
      <header className="page-header">
        <h1>
          <a className="parent" href={linkTo('subgraphs')}>
            Subgraphs
          </a>{' '}
          {item} {subgraph && <HealthBadge health={subgraph.health} />}
        </h1>
        <RangeSwitch range={range} />
      </header>
      <div className="row facts">
        {subgraph && (
          <>
            <SubgraphFacts {...subgraph} />
            <a href={linkTo('graph', undefined, { subgraph: subgraph.name })}>Show in the graph</a>
          </>
        )}
        {subgraph === null && <p className="muted">The current version has no subgraph of this name.</p>}
      </div>
      <Traffic name={item!} range={range} />
      <QueryResult query={query}>{(found) => found && <Schema {...found} />}</QueryResult>
    </>
  );
}

function Traffic({ name, range }: { name: string; range: Range }): ReactNode {
  const query = useInsights(range, (registry) => registry.subgraphInsights(name, range));
  return (
    <QueryResult query={query}>
      {(insights) =>
        insights.totals.requests === 0 ? (
          <NoTraffic range={insights.range}>
            <p>No gateway has reported a fetch from this subgraph. Older gateways do not report fetches.</p>
          </NoTraffic>
        ) : (
          <>
            <TrafficCharts timeline={insights} unit="Fetches" />
            <div className="wide-narrow">
              <SubgraphOperations {...insights} />
              <ErrorCodes {...insights} />
            </div>
          </>
        )
      }
    </QueryResult>
  );
}

function Schema({ name, since }: SubgraphStatus): ReactNode {
  const query = useRegistryQuery((registry) => registry.schema(name), { key: `${name} ${since.version}` });
  return (
    <section className="card">
      <h2>The schema of {name}</h2>
      <QueryResult query={query}>{({ sdl }) => <Code text={sdl} />}</QueryResult>
    </section>
  );
}
