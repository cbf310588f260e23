import { setImmediate } from 'node:timers/promises';
import DataLoader from 'dataloader';
import type { IdKind } from '../ids.js';

export type Load<Value> = (key: unknown) => Promise<Value>;

/**
 * A DataLoader that batches the loads of one tick into one read, and matches rows to keys by `id`. A malformed key
 * resolves to null and cannot fail its batch. Nothing is cached between batches, so no row is stale after a write or
 * across the events of a subscription.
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

type Read<Row> = (keys: string[]) => Promise<readonly Row[]>;

interface Batch {
  readonly keys: Set<string>;
  readonly rows: Promise<Map<string, unknown>>;
}

/** A large read runs on its own, so that its timeout cannot fail the small reads of other requests. */
const MAX_KEYS = 500;

const waiting = new WeakMap<object, Map<string, Batch>>();

/** Turns on `batchedRead` for this database handle. Without it, each read runs on its own. */
export function enableBatchedReads(db: object): void {
  waiting.set(db, new Map());
}

/**
 * Merges the reads that different requests make under one `name`, in one turn of the event loop, into one statement.
 * The name must cover everything that the rows depend on besides their keys. Rows are shared between requests, so do
 * not change them. A read never joins a statement that has already begun, so it sees every earlier write.
 */
export function batchedRead<Row extends { id: string }>(db: object, name: string, read: Read<Row>): Read<Row> {
  const batches = waiting.get(db);
  if (!batches) return read;

  const open = (): Batch => {
    const keys = new Set<string>();
    const rows = setImmediate().then(async () => {
      batches.delete(name);
      return new Map((await read([...keys])).map((row) => [row.id, row]));
    });
    batches.set(name, { keys, rows });
    return { keys, rows };
  };

  return async (keys) => {
    const known = batches.get(name);
    if (keys.length + (known?.keys.size ?? 0) > MAX_KEYS) return await read(keys);
    const batch = known ?? open();
    for (const key of keys) batch.keys.add(key);
    const rows = await batch.rows;
    return keys.map((key) => rows.get(key) as Row | undefined).filter((row) => row !== undefined);
  };
}
