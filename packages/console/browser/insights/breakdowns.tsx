import type {
  ClientTraffic,
  ErrorCodeCount,
  GraphInsights,
  SubgraphInsights,
  SubgraphOperation,
  SubgraphShare,
  Timeline,
} from '@braid/registry-client';
import type { ReactNode } from 'react';
import { formatCount, formatMs, formatPercent, NO_VALUE, pluralize } from '../components/format.js';
import { OperationLink } from '../components/operation-link.js';
import { ShareBar } from '../components/share-bar.js';
import { colorOf, SubgraphTag } from '../components/subgraph-tag.js';
import { SortedTable, type ValueColumn } from '../components/table.js';
import { linkTo } from '../hooks/location.js';

const OTHERS = <em className="muted">Others, past the limit</em>;

export function Panel({ title, note, children }: { title: string; note?: string; children: ReactNode }): ReactNode {
  return (
    <section className="card flush">
      <h2>
        {title} {note && <small>{note}</small>}
      </h2>
      {children}
    </section>
  );
}

/** A count of errors, which stands out unless it is zero. Null means that the gateway did not report errors. */
export function ErrorCount({ errors }: { errors: number | null }): ReactNode {
  return <span className={errors ? 'fault' : 'muted'}>{errors === null ? NO_VALUE : formatCount(errors)}</span>;
}

export function errorsOf({
  requests,
  unmeasured,
  errors,
}: Pick<ClientTraffic, 'requests' | 'unmeasured' | 'errors'>): number | null {
  return unmeasured < requests ? errors : null;
}

function numberColumn<Row>(
  title: string,
  value: (row: Row) => number | null,
  cell: (row: Row) => ReactNode,
  isMinor = false,
): ValueColumn<Row> {
  return { key: title, title, isNumber: true, isMinor, value, cell };
}

function fetchColumns<Row extends Omit<SubgraphShare, 'name'>>(
  subgraphOf: (row: Row) => string | null,
): ValueColumn<Row>[] {
  const meanMs = ({ durationMs, fetches }: Row) => (fetches > 0 ? durationMs / fetches : null);
  const shareCell = (row: Row) => {
    const subgraph = subgraphOf(row);
    return (
      <>
        {formatPercent(row.timeShare)}
        <ShareBar share={row.timeShare} color={subgraph === null ? undefined : colorOf(subgraph)} />
      </>
    );
  };
  return [
    numberColumn<Row>(
      'Fetches',
      ({ fetches }) => fetches,
      ({ fetches }) => formatCount(fetches),
    ),
    numberColumn<Row>(
      'Errors',
      ({ errors }) => errors,
      ({ errors }) => <ErrorCount errors={errors} />,
    ),
    numberColumn<Row>('Mean', meanMs, (row) => formatMs(meanMs(row)), true),
    numberColumn<Row>('Time', ({ timeShare }) => timeShare, shareCell),
  ];
}

export function ErrorCodes({ errorCodes, totals }: Timeline): ReactNode {
  return (
    <Panel title="Errors by code">
      {errorCodes.length === 0 ? (
        <p className="empty">{totals.errorRate === null ? 'Errors were not reported.' : 'No errors.'}</p>
      ) : (
        <SortedTable
          label="Errors by code"
          rows={errorCodes}
          keyOf={({ code }) => JSON.stringify(code)}
          sort="Count"
          columns={[
            {
              key: 'code',
              title: 'Code',
              value: ({ code }) => code,
              cell: ({ code }) => (code === null ? OTHERS : <code>{code}</code>),
            },
            numberColumn<ErrorCodeCount>(
              'Count',
              ({ count }) => count,
              ({ count }) => formatCount(count),
            ),
          ]}
        />
      )}
    </Panel>
  );
}

export function SubgraphShares({ subgraphs, range }: GraphInsights): ReactNode {
  const nameCell = ({ name }: SubgraphShare) =>
    name === null ? (
      OTHERS
    ) : (
      <a href={linkTo('subgraphs', name, { range })}>
        <SubgraphTag name={name} />
      </a>
    );
  return (
    <Panel title="Subgraphs" note="where the time goes">
      {subgraphs.length === 0 ? (
        <p className="empty">No fetch was reported.</p>
      ) : (
        <SortedTable
          label="Subgraphs"
          rows={subgraphs}
          keyOf={({ name }) => JSON.stringify(name)}
          sort="Time"
          columns={[
            { key: 'name', title: 'Subgraph', value: ({ name }) => name, cell: nameCell },
            ...fetchColumns<SubgraphShare>(({ name }) => name),
          ]}
        />
      )}
    </Panel>
  );
}

export function Clients({ clients }: { clients: readonly ClientTraffic[] }): ReactNode {
  const nameCell = ({ name, version, isOverflow }: ClientTraffic) =>
    isOverflow ? (
      OTHERS
    ) : (
      <>
        {name ?? <em>Unnamed</em>} <span className="muted">{version}</span>
      </>
    );
  return (
    <Panel title="Clients">
      <SortedTable
        label="Clients"
        rows={clients}
        keyOf={({ name, version, isOverflow }) => JSON.stringify([name, version, isOverflow])}
        sort="Requests"
        columns={[
          { key: 'name', title: 'Client', value: ({ name, version }) => name && `${name} ${version}`, cell: nameCell },
          numberColumn<ClientTraffic>(
            'Requests',
            ({ requests }) => requests,
            ({ requests }) => formatCount(requests),
          ),
          numberColumn<ClientTraffic>('Errors', errorsOf, (client) => <ErrorCount errors={errorsOf(client)} />),
        ]}
      />
    </Panel>
  );
}

export function SubgraphOperations({ name, operations, more, range }: SubgraphInsights): ReactNode {
  return (
    <Panel
      title="Operations"
      note={more > 0 ? `${pluralize(more, 'other')} with less time and fewer errors left out` : 'that fetch from it'}
    >
      <SortedTable
        label="Operations"
        rows={operations}
        keyOf={({ id }) => id}
        sort="Time"
        columns={[
          {
            key: 'name',
            title: 'Operation',
            value: (row) => row.name,
            cell: (row) => <OperationLink operation={row} range={range} />,
          },
          ...fetchColumns<SubgraphOperation>(() => name),
        ]}
      />
    </Panel>
  );
}
