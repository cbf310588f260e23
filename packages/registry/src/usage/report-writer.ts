import { RANGES } from '@braid/registry-client';
import type { Logger } from '@braid/runtime';
import { RequestError } from '../input/request-error.js';
import type { Report } from '../input/usage-report.js';
import type { KnownOperations } from '../insights/known-operations.js';
import { DAY_MS, startOf, windowOf } from '../insights/ranges.js';
import { rollUp } from '../insights/roll-up.js';
import { withLock } from '../store/locks.js';
import { addReportIds, pruneReportIds } from '../store/report-ids.js';
import type { Db } from '../store/tables.js';
import { deleteTrafficBefore } from '../store/traffic.js';
import { vacuumIfEmbedded } from '../store/vacuum.js';
import type { UsageLog } from './usage-log.js';

interface Dependencies {
  readonly db: Db;
  readonly usage: UsageLog;
  readonly operations: KnownOperations;
  readonly logger: Logger;
  now(): Date;
}

interface Waiting {
  readonly report: Report;
  resolve(): void;
  reject(error: unknown): void;
}

const MAX_WAITING_ENTRIES = 50_000;
const MAX_REPORT_IDS = 100_000;

/**
 * Stores gateways' reports. Those that arrive during a write are added up and share the next transaction, so the
 * database's work follows the number of distinct operations, and not the number of gateways.
 */
export class ReportWriter {
  #waiting: Waiting[] = [];
  #writing: Promise<void> | undefined;
  #prunedInStep: number | undefined;

  constructor(private readonly deps: Dependencies) {}

  /** Resolves once the report is committed. It is counted whole or not at all. */
  async record(report: Report): Promise<void> {
    if (this.#waiting.reduce((sum, each) => sum + each.report.operations.length + 1, 0) >= MAX_WAITING_ENTRIES) {
      throw new RequestError(503, 'The registry is behind with storing reports. Try again.');
    }
    await new Promise<void>((resolve, reject) => {
      this.#waiting.push({ report, resolve, reject });
      this.#writing ??= this.#writeWaiting();
    });
  }

  async close(): Promise<void> {
    await this.#writing;
  }

  async #writeWaiting(): Promise<void> {
    while (this.#waiting.length > 0) {
      const batch = this.#waiting.splice(0);
      try {
        await this.#pruneIfDue();
        await this.#write(batch.map(({ report }) => report));
        for (const { resolve } of batch) resolve();
      } catch (error) {
        for (const { reject } of batch) reject(error);
      }
    }
    this.#writing = undefined;
  }

  /** One replica writes at a time, which keeps the limits exact and lets a tally be read, added to and replaced. */
  #write(received: readonly Report[]): Promise<void> {
    const { db, usage, operations } = this.deps;
    return withLock(db, 'reports', async (tx) => {
      const now = this.deps.now();
      const ids = received.flatMap(({ id }) => id ?? []);
      const unseen = await addReportIds(tx, ids, now);
      // Deleting the id also drops a retry that waited beside its original.
      const reports = received.filter(({ id }) => id === undefined || unseen.delete(id));
      await usage.add(tx, reports, now);
      await rollUp(tx, reports, await operations.admit(tx, reports, now), now);
    });
  }

  /** Only reports make the store grow, so they also drive its retention. A failure here must not lose them. */
  async #pruneIfDue(): Promise<void> {
    const { db, usage, operations, logger } = this.deps;
    const now = this.deps.now();
    const step = startOf('hour', 'operation', now);
    if (step === this.#prunedInStep) return;
    this.#prunedInStep = step;
    try {
      await withLock(db, 'reports', async (tx) => {
        for (const range of RANGES) await deleteTrafficBefore(tx, windowOf(range, now));
        await operations.prune(tx, now);
        await usage.prune(tx, now);
        await pruneReportIds(tx, new Date(now.getTime() - DAY_MS), MAX_REPORT_IDS);
      });
      await vacuumIfEmbedded(db);
    } catch (error) {
      logger.warn({ reason: (error as Error).message }, 'cannot delete expired usage');
    }
  }
}
