import { useState, type ReactNode } from 'react';
import { formatCount } from './format.js';

export interface Column<Row, Key extends string = string> {
  readonly key: Key;
  readonly title: string;
  /** A column of numbers is aligned right, and sorts from the largest first. */
  readonly isNumber?: boolean;
  /** Whether a narrow screen leaves it out. */
  readonly isMinor?: boolean;
  cell(row: Row): ReactNode;
}

export interface Sorting<Key extends string = string> {
  readonly sort: Key;
  readonly order: 'asc' | 'desc';
}

interface TableProps<Row, Key extends string> {
  readonly label: string;
  readonly rows: readonly Row[];
  readonly columns: readonly Column<Row, Key>[];
  readonly sorting: Sorting<Key>;
  onSort(sorting: Sorting<Key>): void;
  keyOf(row: Row): string;
}

/** A table whose headers ask for another order. The rows arrive sorted. */
export function Table<Row, Key extends string>(props: TableProps<Row, Key>): ReactNode {
  const { label, rows, columns, sorting, onSort, keyOf } = props;
  const classOf = ({ isNumber, isMinor }: Column<Row>) => `${isNumber ? 'number' : ''} ${isMinor ? 'minor' : ''}`;
  const sortOn = ({ key, isNumber }: Column<Row, Key>) => {
    const isDescending = key === sorting.sort ? sorting.order === 'asc' : isNumber;
    onSort({ sort: key, order: isDescending ? 'desc' : 'asc' });
  };
  const direction = sorting.order === 'asc' ? 'ascending' : 'descending';

  return (
    <div className="table-scroll">
      <table className="sortable" aria-label={label}>
        <thead>
          <tr>
            {columns.map((column) => (
              <th
                key={column.key}
                className={classOf(column)}
                aria-sort={column.key === sorting.sort ? direction : undefined}
              >
                <button onClick={() => sortOn(column)}>{column.title}</button>
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row) => (
            <tr key={keyOf(row)}>
              {columns.map((column) => (
                <td key={column.key} className={classOf(column)}>
                  {column.cell(row)}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

export function Pager(props: { offset: number; size: number; total: number; onMove(offset: number): void }): ReactNode {
  const { offset, size, total, onMove } = props;
  const [isFirst, isLast] = [offset === 0, offset + size >= total];
  if (isFirst && isLast) return null;
  // These buttons use aria-disabled because a disabled button would drop the keyboard's focus.
  return (
    <footer className="row pager">
      <span className="muted" role="status">
        {formatCount(Math.min(offset + 1, total))} to {formatCount(Math.min(offset + size, total))} of{' '}
        {formatCount(total)}
      </span>
      <button aria-disabled={isFirst} onClick={() => isFirst || onMove(Math.max(0, offset - size))}>
        Previous
      </button>
      <button aria-disabled={isLast} onClick={() => isLast || onMove(offset + size)}>
        Next
      </button>
    </footer>
  );
}

export interface ValueColumn<Row> extends Column<Row> {
  /** Rows with null come last in either order. */
  value(row: Row): string | number | null;
}

interface SortedTableProps<Row> extends Pick<TableProps<Row, string>, 'label' | 'rows' | 'keyOf'> {
  readonly columns: readonly ValueColumn<Row>[];
  /** The key of the column whose largest values come first until a header is pressed. */
  readonly sort: string;
}

const PAGE_SIZE = 10;
const collator = new Intl.Collator('en', { numeric: true });

/** Sorts and pages rows that are all in the browser. */
export function SortedTable<Row>({ rows, sort, ...table }: SortedTableProps<Row>): ReactNode {
  const [sorting, setSorting] = useState<Sorting>({ sort, order: 'desc' });
  const [offset, setOffset] = useState(0);
  const { value } = table.columns.find(({ key }) => key === sorting.sort)!;
  const sorted = rows.toSorted((first, second) => {
    const [a, b] = [value(first), value(second)];
    if (a === null || b === null) return Number(a === null) - Number(b === null);
    const ascending = typeof a === 'number' ? a - Number(b) : collator.compare(a, String(b));
    return sorting.order === 'asc' ? ascending : -ascending;
  });
  const onSort = (next: Sorting) => {
    setSorting(next);
    setOffset(0);
  };
  return (
    <>
      <Table {...table} rows={sorted.slice(offset, offset + PAGE_SIZE)} sorting={sorting} onSort={onSort} />
      <Pager offset={offset} size={PAGE_SIZE} total={rows.length} onMove={setOffset} />
    </>
  );
}
