import type { Usage } from '@braid/registry-client';
import { readInput } from '../input/requests.js';
import { usageReport } from '../input/usage-report.js';
import { digest } from '../store/schemas.js';
import type { Db } from '../store/tables.js';
import {
  addUsage,
  deleteUsageBefore,
  OVERFLOW_ID,
  requestsByCoordinate,
  rowsOfDay,
  usageOf,
  type UsageRow,
} from '../store/usage.js';

const DAY_MS = 24 * 60 * 60 * 1000;
const WINDOW_DAYS = 7;

/**
 * Usage is recorded for up to this many distinct operation and client pairs a day, because any client can invent new
 * ones.
 */
export const MAX_ROWS_PER_DAY = 5_000;

/** Which operations and clients used which parts of the schema in the last 7 days. */
export class UsageLog {
  #prunedOnDay: number | undefined;

  constructor(
    private readonly db: Db,
    private readonly now: () => Date,
  ) {}

  async record(report: unknown): Promise<void> {
    const lastSeen = this.now();
    const day = Math.floor(lastSeen.getTime() / DAY_MS);
    const rows = mergeByKey(
      readInput(usageReport, report).operations.map(({ id, name, client, count, coordinates }) => {
        const identity = {
          operationId: id,
          operationName: name,
          clientName: client.name,
          clientVersion: client.version,
        };
        return {
          ...identity,
          day,
          key: digest(JSON.stringify([identity, coordinates])),
          coordinates,
          requests: count,
          lastSeen,
        };
      }),
    );

    const { count, known } = await rowsOfDay(
      this.db,
      day,
      rows.map(({ key }) => key),
    );
    const kept = new Set(known);
    let rowsLeft = MAX_ROWS_PER_DAY - count;
    await addUsage(
      this.db,
      mergeByKey(rows.flatMap((row) => (kept.has(row.key) || rowsLeft-- > 0 ? [row] : toOverflowRows(row)))),
    );

    if (this.#prunedOnDay !== day) await deleteUsageBefore(this.db, day - WINDOW_DAYS);
    this.#prunedOnDay = day;
  }

  /** The operations that used all of `coordinates`. */
  of(coordinates: readonly string[]): Promise<Usage> {
    return usageOf(this.db, coordinates, this.#windowStart());
  }

  byCoordinate(): Promise<Map<string, number>> {
    return requestsByCoordinate(this.db, this.#windowStart());
  }

  #windowStart(): Date {
    return new Date(this.now().getTime() - WINDOW_DAYS * DAY_MS);
  }
}

/** Keeps the counts but not the names, so that a flood of distinct operations cannot make a field look unused. */
function toOverflowRows(row: UsageRow): UsageRow[] {
  const anonymous = { ...row, operationId: OVERFLOW_ID, operationName: null, clientName: null, clientVersion: null };
  return row.coordinates.map((coordinate) => ({ ...anonymous, key: digest(coordinate), coordinates: [coordinate] }));
}

function mergeByKey(rows: readonly UsageRow[]): UsageRow[] {
  const byKey = new Map<string, UsageRow>();
  for (const row of rows) byKey.set(row.key, { ...row, requests: row.requests + (byKey.get(row.key)?.requests ?? 0) });
  return [...byKey.values()];
}
