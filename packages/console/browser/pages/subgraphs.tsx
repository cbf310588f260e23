import type { SubgraphStatus } from '@braid/registry-client';
import type { ReactNode } from 'react';
import { TimeAgo, pluralize, formatMs } from '../components/format.js';
import { QueryResult, NothingPublished } from '../components/query-result.js';
import { colorOf } from '../components/subgraph-tag.js';
import { linkTo, type PageProps } from '../hooks/location.js';
import { useRegistryQuery } from '../hooks/requests.js';

export function SubgraphsPage({ item }: PageProps): ReactNode {
  const query = useRegistryQuery((registry) => registry.subgraphs(), { live: true });
  return (
    <QueryResult query={query}>
      {(subgraphs) => {
        if (subgraphs.length === 0) return <NothingPublished />;
        const up = subgraphs.filter(({ health }) => health.state === 'up');
        const shown = subgraphs.find(({ name }) => name === item) ?? subgraphs[0]!;
        return (
          <>
            <h1>
              Subgraphs{' '}
              <small>
                {up.length} of {subgraphs.length} up
              </small>
            </h1>
            <div className="subgraphs">
              {subgraphs.map((each) => (
                <SubgraphCard key={each.name} {...each} isShown={each === shown} />
              ))}
            </div>
            <Schema {...shown} />
          </>
        );
      }}
    </QueryResult>
  );
}

function SubgraphCard({ name, url, health, fields, since, isShown }: SubgraphStatus & { isShown: boolean }): ReactNode {
  return (
    <article className="card subgraph tinted" style={colorOf(name)} aria-label={name} aria-current={isShown}>
      <header className="row">
        <h2>
          <a href={linkTo('subgraphs', name)}>{name}</a>
        </h2>
        <span className={`badge ${health.state === 'up' ? 'safe' : 'breaking'}`}>
          {health.state === 'up' ? `up, ${formatMs(health.latencyMs)}` : 'down'}
        </span>
      </header>
      <code className="muted">{url}</code>
      {health.state === 'down' && <p className="fault">{health.reason}</p>}
      <p>
        <a href={linkTo('fields', name)}>{pluralize(fields, 'field')}</a> · schema from{' '}
        <a href={linkTo('versions', since.version)}>version {since.version}</a>, <TimeAgo time={since.createdAt} />
      </p>
    </article>
  );
}

function Schema({ name, since }: SubgraphStatus): ReactNode {
  const query = useRegistryQuery((registry) => registry.schema(name), { key: `${name} ${since.version}` });
  return (
    <section className="card">
      <h2>The schema of {name}</h2>
      <QueryResult query={query}>{({ sdl }) => <pre>{sdl}</pre>}</QueryResult>
    </section>
  );
}
