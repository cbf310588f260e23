import type { Listing } from './listing.js';
import { comparePositions, encodeCursor, type PageRequest, type Position } from './page-request.js';

/** A Relay connection whose fields are functions, so that only what is selected is read. */
export interface Connection<Row> {
  nodes(): Promise<Row[]>;
  edges(): Promise<{ cursor: string; node: Row }[]>;
  totalCount(): Promise<number>;
  readonly pageInfo: {
    hasNextPage(): Promise<boolean>;
    hasPreviousPage(): Promise<boolean>;
    startCursor(): Promise<string | null>;
    endCursor(): Promise<string | null>;
  };
}

/** Reads one list. `read` returns a page plus one row, starting from the end that the page is taken from. */
export interface ListReader<Row> {
  readonly order: Listing<Row>['order'];
  read(request: PageRequest): Promise<(Row & Position)[]>;
  count(): Promise<number>;
}

export function connectionOf<Row>(list: ListReader<Row>, request: PageRequest): Connection<Row> {
  let reading: Promise<(Row & Position)[]> | undefined;
  const read = () => (reading ??= list.read(request));

  async function nodes(): Promise<(Row & Position)[]> {
    const page = (await read()).slice(0, request.size);
    return request.from === 'start' ? page : page.reverse();
  }

  async function cursorAt(index: number): Promise<string | null> {
    const row = (await nodes()).at(index);
    return row ? encodeCursor(row) : null;
  }

  /** Whether the list has rows between the page and its `end`. The cursor's own row may be gone, so it is looked up. */
  async function hasMoreToward(end: PageRequest['from']): Promise<boolean> {
    if (end !== request.from && (await read()).length > request.size) return true;
    const cursor = end === 'start' ? request.after : request.before;
    if (!cursor) return false;
    const [outermost] = await list.read({ size: 0, from: end });
    if (!outermost) return false;
    if (typeof list.order !== 'string') {
      // A cursor does not hold its rank, so only the database can tell which side of it a row is on.
      const [nearest] = await list.read({ size: 0, from: end, [end === 'start' ? 'after' : 'before']: cursor });
      return nearest?.id !== outermost.id;
    }
    const endIsNewest = (end === 'start') === (list.order === 'newest first');
    return comparePositions(outermost, cursor) * (endIsNewest ? 1 : -1) >= 0;
  }

  return {
    nodes,
    edges: async () => (await nodes()).map((node) => ({ cursor: encodeCursor(node), node })),
    totalCount: () => list.count(),
    pageInfo: {
      hasNextPage: () => hasMoreToward('end'),
      hasPreviousPage: () => hasMoreToward('start'),
      startCursor: () => cursorAt(0),
      endCursor: () => cursorAt(-1),
    },
  };
}
