import type { Change, Usage } from '@braid/registry-client';
import type { DetectedChange } from '../checks/api-changes.js';
import type { Report, ReportEntry } from '../input/usage-report.js';
import { DAY_MS, dayOf } from '../insights/ranges.js';
import { digest } from '../store/schemas.js';
import type { Db } from '../store/tables.js';
import {
  addUsage,
  ANY_COORDINATE,
  deleteUsageBefore,
  OVERFLOW_ID,
  requestsByCoordinate,
  rowsOfDay,
  usageOf,
  type UsageRow,
} from '../store/usage.js';

const WINDOW_DAYS = 7;

/**
 * Usage is recorded for up to this many distinct operation and client pairs a day, because any client can invent new
 * ones.
 */
export const MAX_ROWS_PER_DAY = 5_000;

/** A gateway reports only coordinates of its schema, which stay far below this. A faulty one could invent them. */
export const MAX_ROWS_WITH_OVERFLOW = 100_000;

/** Which operations and clients used which parts of the schema in the last 7 days. */
export class UsageLog {
  constructor(
    private readonly db: Db,
    private readonly now: () => Date,
  ) {}

  async add(tx: Db, reports: readonly Report[], lastSeen: Date): Promise<void> {
    const day = dayOf(lastSeen);
    const rows = mergeByKey(
      reports.flatMap(({ operations, contract = null }) =>
        operations.filter(usesSchema).map(({ id, name, client, count, coordinates }) => {
          const identity = {
            operationId: id,
            operationName: name,
            clientName: client.name,
            clientVersion: client.version,
          };
          const key = keyOf(JSON.stringify([identity, coordinates]), contract);
          return { ...identity, day, key, coordinates, requests: count, lastSeen, contract };
        }),
      ),
    );

    const [named, unnamed] = await splitAtLimit(tx, day, rows, MAX_ROWS_PER_DAY);
    await addUsage(tx, named);
    if (unnamed.length === 0) return;

    const overflow = mergeByKey(unnamed.flatMap(toOverflowRows));
    const [byCoordinate, rest] = await splitAtLimit(tx, day, overflow, MAX_ROWS_WITH_OVERFLOW);
    const anything = rest.flatMap((row) => toOverflowRows({ ...row, coordinates: [ANY_COORDINATE], contract: null }));
    await addUsage(tx, [...byCoordinate, ...mergeByKey(anything)]);
  }

  prune(tx: Db, now: Date): Promise<void> {
    return deleteUsageBefore(tx, dayOf(now) - WINDOW_DAYS);
  }

  /** The operations that used all of `coordinates`, through one contract or else through any gateway. */
  of(coordinates: readonly string[], contract?: string): Promise<Usage> {
    return usageOf(this.db, coordinates, this.#windowStart(), contract);
  }

  /** Gives each breaking change the usage that it would break, if there is any. */
  async addTo(found: readonly DetectedChange[], contract?: string): Promise<Change[]> {
    const changes: Change[] = [];
    for (const { breaks, ...change } of found) {
      const usage = breaks && (await this.of(breaks, contract));
      changes.push(usage?.requests ? { ...change, usage } : change);
    }
    return changes;
  }

  byCoordinate(): Promise<Map<string, number>> {
    return requestsByCoordinate(this.db, this.#windowStart());
  }

  #windowStart(): Date {
    return new Date(this.now().getTime() - WINDOW_DAYS * DAY_MS);
  }
}

/** Returns the rows that the day already has or still has room for, and the others. */
async function splitAtLimit(tx: Db, day: number, rows: UsageRow[], limit: number): Promise<[UsageRow[], UsageRow[]]> {
  const keys = rows.map(({ key }) => key);
  const { count, known } = await rowsOfDay(tx, day, keys);
  const kept = new Set(known);
  let rowsLeft = limit - count;
  const [fitting, others]: [UsageRow[], UsageRow[]] = [[], []];
  for (const row of rows) (kept.has(row.key) || rowsLeft-- > 0 ? fitting : others).push(row);
  return [fitting, others];
}

/** Keeps the counts but not the names, so that a flood of distinct operations cannot make a field look unused. */
function toOverflowRows(row: UsageRow): UsageRow[] {
  const anonymous = { ...row, operationId: OVERFLOW_ID, operationName: null, clientName: null, clientVersion: null };
  return row.coordinates.map((coordinate) => ({
    ...anonymous,
    key: keyOf(coordinate, row.contract),
    coordinates: [coordinate],
  }));
}

function usesSchema({ count, coordinates }: ReportEntry): boolean {
  return count > 0 && coordinates.length > 0;
}

function keyOf(text: string, contract: string | null): string {
  return digest(contract === null ? text : `${contract} ${text}`);
}

function mergeByKey(rows: readonly UsageRow[]): UsageRow[] {
  const byKey = new Map<string, UsageRow>();
  for (const row of rows) byKey.set(row.key, { ...row, requests: row.requests + (byKey.get(row.key)?.requests ?? 0) });
  return [...byKey.values()];
}
