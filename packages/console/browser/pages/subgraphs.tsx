import type { SubgraphShare, SubgraphStatus } from '@braid/registry-client';
import { useState, type ReactNode } from 'react';
import { formatCount, formatMs, formatPercent } from '../components/format.js';
import { QueryResult, NothingPublished } from '../components/query-result.js';
import { HealthBadge, SubgraphFacts } from '../components/subgraph-facts.js';
import { colorOf } from '../components/subgraph-tag.js';
import { linkTo } from '../hooks/location.js';
import { useRegistryQuery } from '../hooks/requests.js';
import { useInsights } from '../insights/range.js';

export function SubgraphsPage(): ReactNode {
  const query = useRegistryQuery((registry) => registry.subgraphs(), { live: true });
  const shares = useInsights('hour', (registry) => registry.insights('hour')).value?.subgraphs;
  const [search, setSearch] = useState('');
  return (
    <QueryResult query={query}>
      {(subgraphs) => {
        if (subgraphs.length === 0) return <NothingPublished />;
        const up = subgraphs.filter(({ health }) => health.state === 'up');
        const matching = subgraphs.filter(({ name }) => name.toLowerCase().includes(search.trim().toLowerCase()));
        return (
          <>
            <header className="page-header">
              <h1>
                Subgraphs{' '}
                <small>
                  {up.length} of {subgraphs.length} up, with their traffic in the last hour
                </small>
              </h1>
              <input
                type="search"
                aria-label="Search"
                placeholder="Search by name"
                value={search}
                onChange={({ target }) => setSearch(target.value)}
              />
            </header>
            <div className="subgraphs">
              {matching.map((each) => (
                <SubgraphCard key={each.name} subgraph={each} share={shares?.find(({ name }) => name === each.name)} />
              ))}
            </div>
            {matching.length === 0 && <p className="empty">Nothing matches.</p>}
          </>
        );
      }}
    </QueryResult>
  );
}

function SubgraphCard({ subgraph, share }: { subgraph: SubgraphStatus; share: SubgraphShare | undefined }): ReactNode {
  const { name, health } = subgraph;
  return (
    <article className="card subgraph tinted" style={colorOf(name)} aria-label={name}>
      <header className="row">
        <h2>
          <a href={linkTo('subgraphs', name)}>{name}</a>
        </h2>
        <HealthBadge health={health} />
      </header>
      <SubgraphFacts {...subgraph} />
      {share && share.fetches > 0 && (
        <dl className="figures">
          <div>
            <dt>Fetches</dt>
            <dd>{formatCount(share.fetches)}</dd>
          </div>
          <div>
            <dt>Error rate</dt>
            <dd className={share.errors > 0 ? 'fault' : undefined}>{formatPercent(share.errors / share.fetches)}</dd>
          </div>
          <div>
            <dt>Mean</dt>
            <dd>{formatMs(share.durationMs / share.fetches)}</dd>
          </div>
        </dl>
      )}
    </article>
  );
}
