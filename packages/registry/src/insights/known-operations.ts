import { OVERFLOW_OPERATION_ID } from '@braid/registry-client';
import type { Report, ReportEntry } from '../input/usage-report.js';
import {
  deleteUnusedOperations,
  evictOperations,
  evictTexts,
  knownOperations,
  saveOperations,
  sizeOfOperations,
  type OperationRecord,
} from '../store/operations.js';
import type { Db } from '../store/tables.js';
import { dayOf, MINUTE_MS, startOf, stepOf, windowOf } from './ranges.js';

/** Any client can invent operations, so only this much is kept apart. The rest is still part of every total. */
export interface OperationLimits {
  readonly operations: number;
  readonly textBytes: number;
}

export const OPERATION_LIMITS: OperationLimits = { operations: 10_000, textBytes: 64 * 2 ** 20 };

const EVICTED_SHARE = 0.1;
const TEXT_DAYS = 7;

/** A contract's operations have ids of their own, so that its gateways cannot alter what others have reported. */
export function operationId({ contract }: Report, { id }: ReportEntry): string {
  return contract === undefined ? id : `${contract}:${id}`;
}

/** Decides which operations are counted by themselves, and keeps their names and texts. */
export class KnownOperations {
  #evictedAt = -Infinity;

  constructor(private readonly limits: OperationLimits) {}

  /** Stores what is new in the reports, as far as there is room. Returns the ids of their operations that are stored. */
  async admit(tx: Db, reports: readonly Report[], now: Date): Promise<Set<string>> {
    const reported = recordsIn(reports, now);
    let plan = await this.#plan(tx, reported);
    // Evicting reads the whole week, which a flood must not cause with each report.
    if ((plan.lacksRoom || plan.lacksTextRoom) && Math.abs(now.getTime() - this.#evictedAt) >= MINUTE_MS) {
      this.#evictedAt = now.getTime();
      if (plan.lacksRoom) await this.#evict(tx, now);
      if (plan.lacksTextRoom) await evictTexts(tx, Math.floor(this.limits.textBytes * (1 - EVICTED_SHARE)));
      plan = await this.#plan(tx, reported);
    }
    await saveOperations(tx, plan.changed);
    return plan.admitted;
  }

  prune(tx: Db, now: Date): Promise<void> {
    return deleteUnusedOperations(tx, dayOf(now) - TEXT_DAYS);
  }

  /** Without eviction, one flood would keep every new operation out for a week. */
  #evict(tx: Db, now: Date): Promise<void> {
    const from = startOf('hour', 'operation', now) - stepOf('hour', 'operation');
    return evictOperations(tx, Math.ceil(this.limits.operations * EVICTED_SHARE), { ...windowOf('hour', now), from });
  }

  async #plan(tx: Db, reported: ReadonlyMap<string, OperationRecord>) {
    const known = new Map((await knownOperations(tx, [...reported.keys()])).map((row) => [row.id, row]));
    const plan = {
      admitted: new Set(known.keys()),
      changed: [] as OperationRecord[],
      lacksRoom: false,
      lacksTextRoom: false,
    };
    let size: { count: number; textBytes: number } | undefined;

    for (let record of reported.values()) {
      const stored = known.get(record.id);
      if (!stored) {
        size ??= await sizeOfOperations(tx);
        plan.lacksRoom ||= size.count >= this.limits.operations;
        if (plan.lacksRoom) continue;
        size.count++;
        plan.admitted.add(record.id);
      }
      if (record.text !== null && (stored?.textDay ?? null) === null) {
        size ??= await sizeOfOperations(tx);
        const textBytes = size.textBytes + Buffer.byteLength(record.text);
        if (textBytes <= this.limits.textBytes) size.textBytes = textBytes;
        else [record, plan.lacksTextRoom] = [{ ...record, text: null, textDay: null }, true];
      }
      if (!stored || addsTo(stored, record)) plan.changed.push(record);
    }
    return plan;
  }
}

function addsTo(stored: Omit<OperationRecord, 'text'>, record: OperationRecord): boolean {
  if (stored.kind === null && record.kind !== null) return true;
  return (['textDay', 'costLimit', 'listSize'] as const).some(
    (column) => record[column] !== null && record[column] !== stored[column],
  );
}

/** The busiest come first, so that they get what room is left. */
function recordsIn(reports: readonly Report[], now: Date): Map<string, OperationRecord> {
  const records = new Map<string, OperationRecord>();
  const entries = reports.flatMap((report) => report.operations.map((entry) => ({ report, entry })));
  for (const { report, entry } of entries.sort((a, b) => b.entry.count - a.entry.count)) {
    if (entry.id === OVERFLOW_OPERATION_ID) continue;
    const id = operationId(report, entry);
    const earlier = records.get(id);
    const text = earlier?.text ?? entry.text ?? null;
    records.set(id, {
      id,
      name: entry.name,
      kind: earlier?.kind ?? entry.kind ?? null,
      contract: report.contract ?? null,
      text,
      textDay: text === null ? null : dayOf(now),
      costLimit: report.limits?.cost ?? earlier?.costLimit ?? null,
      listSize: report.limits?.listSize ?? earlier?.listSize ?? null,
    });
  }
  return records;
}
