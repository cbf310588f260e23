import type { Usage } from '@braid/registry-client';
import { digest } from '../digest.js';
import { readInput } from '../input/read-input.js';
import { usageReport } from '../input/usage-report.js';
import type { Db } from '../store/tables.js';
import { addUsage, deleteUsageBefore, EXCESS, requestsByCoordinate, rowsOfDay, usageOf } from '../store/usage.js';
import type { UsageRow } from '../store/usage.js';

const DAY_MS = 24 * 60 * 60 * 1000;
const WINDOW_DAYS = 7;

/** Any client can invent operations and names without end, so a day keeps only this many apart. */
export const MOST_ROWS_A_DAY = 5_000;

/** Which operations and clients used which parts of the schema in the last 7 days. */
export class UsageLog {
  #sweptOn: number | undefined;

  constructor(
    private readonly db: Db,
    private readonly now: () => Date,
  ) {}

  async record(report: unknown): Promise<void> {
    const lastSeen = this.now();
    const day = Math.floor(lastSeen.getTime() / DAY_MS);
    const rows = merged(
      readInput(usageReport, report).operations.map(({ id, name, client, count, coordinates }) => {
        const facts = { operationId: id, operationName: name, clientName: client.name, clientVersion: client.version };
        return {
          ...facts,
          day,
          key: digest(JSON.stringify([facts, coordinates])),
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
    let room = MOST_ROWS_A_DAY - count;
    await addUsage(this.db, merged(rows.flatMap((row) => (kept.has(row.key) || room-- > 0 ? [row] : asExcess(row)))));

    if (this.#sweptOn !== day) await deleteUsageBefore(this.db, day - WINDOW_DAYS);
    this.#sweptOn = day;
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

/** Drops the names and keeps the use, so that a flood of operations cannot make a field look unused. */
function asExcess(row: UsageRow): UsageRow[] {
  const nameless = { ...row, operationId: EXCESS, operationName: null, clientName: null, clientVersion: null };
  return row.coordinates.map((coordinate) => ({ ...nameless, key: digest(coordinate), coordinates: [coordinate] }));
}

function merged(rows: readonly UsageRow[]): UsageRow[] {
  const byKey = new Map<string, UsageRow>();
  for (const row of rows) byKey.set(row.key, { ...row, requests: row.requests + (byKey.get(row.key)?.requests ?? 0) });
  return [...byKey.values()];
}
