import DataLoader from 'dataloader';
import type { IdKind } from './ids.js';

export type Load<Value> = (key: unknown) => Promise<Value>;

/**
 * Joins the loads of one tick into one read, and matches rows to keys by `id`. A malformed key is not found, and cannot
 * fail its batch. Nothing is remembered between batches, so no row is stale after a write or across the events of a
 * subscription.
 */
export function batchLoader<Row extends { id: string }>(
  keys: Pick<IdKind, 'matches'>,
  read: (keys: string[]) => Promise<readonly Row[]>,
): Load<Row | null> {
  const loader = new DataLoader<string, Row | null>(
    async (batch) => {
      const rows = new Map((await read([...new Set(batch)])).map((row) => [row.id, row]));
      return batch.map((key) => rows.get(key) ?? null);
    },
    { cache: false },
  );
  return (key) => (keys.matches(key) ? loader.load(key) : Promise.resolve(null));
}

/** As `batchLoader`, for counts. A key with no row counts 0. */
export function countLoader(
  keys: Pick<IdKind, 'matches'>,
  read: (keys: string[]) => Promise<readonly { id: string; count: number }[]>,
): Load<number> {
  const load = batchLoader(keys, read);
  return async (key) => (await load(key))?.count ?? 0;
}
