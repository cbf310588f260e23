import { useMemo, useState, type ReactNode } from 'react';
import { pluralize } from '../components/format.js';
import { NothingPublished, QueryResult } from '../components/query-result.js';
import { SubgraphTag } from '../components/subgraph-tag.js';
import { Drawing, linkToNode } from '../graph/drawing.js';
import { neighborhoodOf, readJoins, type GraphNode, type JoinGraph } from '../graph/joins.js';
import { idOf, isSmall } from '../graph/layout.js';
import { linkTo, type PageProps } from '../hooks/location.js';
import { nullIfNotFound, useRegistryQuery } from '../hooks/requests.js';

export function GraphPage({ parameters }: PageProps): ReactNode {
  const query = useRegistryQuery((registry) => registry.supergraph().then(({ sdl }) => readJoins(sdl), nullIfNotFound));
  return (
    <QueryResult query={query}>
      {(graph) => (graph ? <GraphView graph={graph} parameters={parameters} /> : <NothingPublished />)}
    </QueryResult>
  );
}

function GraphView({ graph, parameters }: { graph: JoinGraph; parameters: URLSearchParams }): ReactNode {
  const [search, setSearch] = useState('');
  const nodes = useMemo<GraphNode[]>(
    () => [
      ...graph.subgraphs.map((name) => ({ kind: 'subgraph', name }) as const),
      ...graph.entities.map((name) => ({ kind: 'entity', name }) as const),
    ],
    [graph],
  );
  const selected = nodes.find(({ kind, name }) => parameters.get(kind) === name);
  // In a large graph, what is selected gets the whole drawing to itself.
  const drawn = useMemo(
    () => (selected && !isSmall(graph) ? neighborhoodOf(graph, selected) : graph),
    [graph, selected],
  );
  const wanted = search.trim().toLowerCase();
  const matching = nodes.filter(({ name }) => name.toLowerCase().includes(wanted));

  return (
    <>
      <h1>
        Graph{' '}
        <small>
          {pluralize(graph.subgraphs.length, 'subgraph')}, joined by{' '}
          {pluralize(graph.entities.length, 'entity', 'entities')}
        </small>
      </h1>
      <div className="graph">
        <section className="card canvas">
          <Drawing key={drawn === graph ? '' : idOf(selected!)} graph={drawn} selected={selected} />
        </section>
        <aside className="card" aria-label="Selection">
          <input
            type="search"
            aria-label="Search"
            placeholder="Find a subgraph or an entity"
            value={search}
            onChange={({ target }) => setSearch(target.value)}
          />
          {selected && !wanted ? (
            <Details graph={graph} node={selected} />
          ) : (
            <div className="chips" onClick={() => setSearch('')}>
              {matching.map((node) => (
                <NodeLink key={idOf(node)} {...node} />
              ))}
              {matching.length === 0 && <p className="muted">Nothing matches.</p>}
            </div>
          )}
        </aside>
      </div>
    </>
  );
}

function Details({ graph: { joins }, node }: { graph: JoinGraph; node: GraphNode }): ReactNode {
  const own = joins.filter((join) => join[node.kind] === node.name);
  const isSubgraph = node.kind === 'subgraph';
  return (
    <>
      <header className="row">
        <h2>
          {node.name} <small>{node.kind}</small>
        </h2>
        <a href={linkTo('graph')}>Show all</a>
      </header>
      {isSubgraph && <a href={linkTo('subgraphs', node.name)}>Traffic and schema</a>}
      {own.length === 0 && <p className="muted">It shares no entity with another subgraph.</p>}
      <ul className="joins">
        {own.map(({ subgraph, entity, keys, fields }) => (
          <li key={`${subgraph} ${entity}`}>
            <div className="row">
              {isSubgraph ? <NodeLink kind="entity" name={entity} /> : <NodeLink kind="subgraph" name={subgraph} />}
              {keys.map((key) => (
                <code key={key} className="muted">
                  key: {key}
                </code>
              ))}
            </div>
            <code>{fields.join(', ')}</code>
            {isSubgraph && (
              <div className="chips">
                <span className="muted">also in</span>
                {joins
                  .filter((other) => other.entity === entity && other.subgraph !== subgraph)
                  .map((other) => (
                    <NodeLink key={other.subgraph} kind="subgraph" name={other.subgraph} />
                  ))}
              </div>
            )}
          </li>
        ))}
      </ul>
    </>
  );
}

function NodeLink(node: GraphNode): ReactNode {
  return (
    <a href={linkToNode(node)}>
      {node.kind === 'subgraph' ? <SubgraphTag name={node.name} /> : <span className="entity">{node.name}</span>}
    </a>
  );
}
