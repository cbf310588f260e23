import type { Field } from '@braid/registry-client';
import { useState, type ReactNode } from 'react';
import { QueryResult, NothingPublished } from '../components/query-result.js';
import { ShareBar } from '../components/share-bar.js';
import { SubgraphTag } from '../components/subgraph-tag.js';
import { UsageTable } from '../components/usage-table.js';
import { linkTo, type PageProps } from '../hooks/location.js';
import { useRegistryQuery } from '../hooks/requests.js';

const PAGE_SIZE = 200;

const VIEWS: Record<string, (field: Field) => boolean> = {
  Fields: ({ kind, deprecation }) => kind === 'field' || deprecation !== null,
  Deprecated: ({ deprecation }) => deprecation !== null,
  Unused: ({ kind, requests }) => kind === 'field' && requests === 0,
  'Arguments, inputs and enum values': ({ kind }) => kind !== 'field',
};

export function FieldsPage({ item }: PageProps): ReactNode {
  const query = useRegistryQuery((registry) => registry.fields(), { live: true });
  return (
    <QueryResult query={query}>
      {(fields) => (fields.length === 0 ? <NothingPublished /> : <FieldList fields={fields} owner={item} />)}
    </QueryResult>
  );
}

function FieldList({ fields, owner }: { fields: Field[]; owner: string | undefined }): ReactNode {
  const [search, setSearch] = useState('');
  const [view, setView] = useState('Fields');
  const [limit, setLimit] = useState(PAGE_SIZE);
  const matching = fields
    .filter(VIEWS[view]!)
    .filter(({ owners }) => !owner || owners.includes(owner))
    .filter(({ coordinate }) => coordinate.toLowerCase().includes(search.trim().toLowerCase()));
  const busiest = fields.reduce((most, { requests }) => Math.max(most, requests), 1);

  return (
    <>
      <h1>
        Fields <small>who resolves each, and its use in the last 7 days</small>
      </h1>
      <div className="row tools">
        <input
          type="search"
          aria-label="Search"
          placeholder="Search, such as Post.title"
          value={search}
          onChange={({ target }) => setSearch(target.value)}
        />
        <select
          aria-label="Subgraph"
          value={owner ?? ''}
          onChange={({ target }) => (location.hash = linkTo('fields', target.value || undefined))}
        >
          <option value="">Every subgraph</option>
          {[...new Set(fields.flatMap(({ owners }) => owners))].sort().map((name) => (
            <option key={name}>{name}</option>
          ))}
        </select>
        <select aria-label="Show" value={view} onChange={({ target }) => setView(target.value)}>
          {Object.keys(VIEWS).map((name) => (
            <option key={name}>{name}</option>
          ))}
        </select>
      </div>
      <section className="card flush">
        <table className="fields">
          <thead>
            <tr>
              <th>Field</th>
              <th>Subgraphs</th>
              <th className="number">Requests</th>
            </tr>
          </thead>
          <tbody>
            {matching.slice(0, limit).map((field) => (
              <FieldRow key={field.coordinate} field={field} busiest={busiest} />
            ))}
          </tbody>
        </table>
        {matching.length === 0 && <p className="empty">Nothing matches.</p>}
      </section>
      {matching.length > limit && <button onClick={() => setLimit(limit + PAGE_SIZE)}>Show more</button>}
    </>
  );
}

function FieldRow({ field, busiest }: { field: Field; busiest: number }): ReactNode {
  const { coordinate, type, description, deprecation, owners, requests } = field;
  const [isOpen, setOpen] = useState(false);
  return (
    <>
      <tr>
        <td>
          <button className="disclosure" aria-expanded={isOpen} onClick={() => setOpen(!isOpen)}>
            {coordinate}
          </button>{' '}
          <code className="muted">{type}</code>{' '}
          {deprecation !== null && <span className="badge dangerous">deprecated</span>}
          {(deprecation || description) && <p className="muted note">{deprecation || description}</p>}
        </td>
        <td>
          {owners.map((name) => (
            <SubgraphTag key={name} name={name} />
          ))}
        </td>
        <td className="number">
          {requests.toLocaleString('en')}
          <ShareBar share={requests / busiest} />
        </td>
      </tr>
      {isOpen && <FieldUsage coordinate={coordinate} />}
    </>
  );
}

function FieldUsage({ coordinate }: { coordinate: string }): ReactNode {
  const query = useRegistryQuery((registry) => registry.usage(coordinate), { key: coordinate, live: true });
  return (
    <tr className="opened">
      <td colSpan={3}>
        <QueryResult query={query}>{(usage) => <UsageTable usage={usage} />}</QueryResult>
      </td>
    </tr>
  );
}
