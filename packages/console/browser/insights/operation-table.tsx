import { OPERATION_SORTS, type OperationRow, type OperationTable as Listing, type Range } from '@braid/registry-client';
import { useEffect, useState, type ReactNode } from 'react';
import { formatCount, formatMs, formatPercent, pluralize } from '../components/format.js';
import { OperationLink } from '../components/operation-link.js';
import { QueryResult } from '../components/query-result.js';
import { ShareBar } from '../components/share-bar.js';
import { Pager, Table, type Column, type Sorting } from '../components/table.js';
import { setParameters } from '../hooks/location.js';
import { ErrorCount, errorsOf } from './breakdowns.js';
import { rangeIn, useInsights } from './range.js';

type SortKey = (typeof OPERATION_SORTS)[number];

const PAGE_SIZE = 25;
const TYPING_PAUSE_MS = 200;

/** The registry sorts, searches and pages. The link holds all three, so that Back returns to the same rows. */
export function OperationTable({ parameters, requests }: { parameters: URLSearchParams; requests: number }): ReactNode {
  const range = rangeIn(parameters);
  const sorting: Sorting<SortKey> = {
    sort: OPERATION_SORTS.find((key) => key === parameters.get('sort')) ?? 'requests',
    order: parameters.get('order') === 'asc' ? 'asc' : 'desc',
  };
  const search = parameters.get('search') || undefined;
  const offset = Math.max(0, Math.trunc(Number(parameters.get('offset'))) || 0);
  const wanted = { range, ...sorting, search, offset, limit: PAGE_SIZE };
  const query = useInsights(range, (registry) => registry.operations(wanted), JSON.stringify(wanted));

  return (
    <section className="card flush">
      <header className="row">
        <h2>{query.value ? pluralize(query.value.total, 'operation') : 'Operations'}</h2>
        <SearchBox search={search ?? ''} />
      </header>
      <QueryResult query={query}>
        {({ operations, total, overflow }) => (
          <>
            <Table
              label="Operations"
              rows={operations}
              columns={columnsOf(range, requests)}
              keyOf={({ id }) => id}
              sorting={sorting}
              onSort={(next) => setParameters({ ...next, offset: undefined })}
            />
            {operations.length === 0 && <p className="empty">No operation matches.</p>}
            {overflow && <Overflow {...overflow} />}
            <Pager
              offset={offset}
              size={PAGE_SIZE}
              total={total}
              onMove={(next) => setParameters({ offset: String(next) })}
            />
          </>
        )}
      </QueryResult>
    </section>
  );
}

function SearchBox({ search }: { search: string }): ReactNode {
  const [text, setText] = useState(search);
  // The link can also change without typing, as it does on Back.
  useEffect(() => setText((typed) => (typed.trim() === search ? typed : search)), [search]);
  useEffect(() => {
    if (text.trim() === search) return;
    const timer = setTimeout(
      () => setParameters({ search: text.trim() || undefined, offset: undefined }),
      TYPING_PAUSE_MS,
    );
    return () => clearTimeout(timer);
  }, [text, search]);
  return (
    <input
      type="search"
      aria-label="Search"
      placeholder="Search by name or id"
      maxLength={100}
      value={text}
      onChange={({ target }) => setText(target.value)}
    />
  );
}

function columnsOf(range: Range, allRequests: number): Column<OperationRow, SortKey>[] {
  return [
    { key: 'name', title: 'Operation', cell: (row) => <OperationLink operation={row} range={range} /> },
    {
      key: 'requests',
      title: 'Requests',
      isNumber: true,
      cell: ({ requests }) => (
        <>
          {formatCount(requests)}
          <ShareBar share={requests / allRequests} />
        </>
      ),
    },
    {
      key: 'errors',
      title: 'Errors',
      isNumber: true,
      isMinor: true,
      cell: (row) => <ErrorCount errors={errorsOf(row)} />,
    },
    {
      key: 'errorRate',
      title: 'Error rate',
      isNumber: true,
      cell: ({ errorRate }) => <span className={errorRate ? 'fault' : 'muted'}>{formatPercent(errorRate)}</span>,
    },
    ...(['p50', 'p95', 'p99'] as const).map((key) => ({
      key,
      title: key,
      isNumber: true,
      isMinor: key !== 'p95',
      cell: (row: OperationRow) => formatMs(row[key]),
    })),
  ];
}

function Overflow({ requests, errors }: NonNullable<Listing['overflow']>): ReactNode {
  return (
    <p className="muted footnote">
      Operations past the registry's limit are counted together: {pluralize(requests, 'request')}, {formatCount(errors)}{' '}
      with errors.
    </p>
  );
}
