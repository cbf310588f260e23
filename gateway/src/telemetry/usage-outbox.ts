import { randomUUID } from 'node:crypto';
import type { OperationReport, UsageReport } from '@braid/registry-client';
import type { Logger } from '@braid/runtime';
import type { GatewayConfig } from '../config/schema.js';
import { Outcomes } from './outcomes.js';

export type OperationDescription = Pick<OperationReport, 'id' | 'name' | 'kind' | 'text' | 'coordinates'>;
type Client = OperationReport['client'];

interface Entry {
  readonly operation: OperationDescription;
  readonly client: Client;
  readonly outcomes: Outcomes;
  /** What the requests that were admitted used. */
  readonly used: Set<string>;
  readonly bytes: number;
}

const MAX_ENTRIES = 10_000;
const MAX_BYTES = 32 * 2 ** 20;
const REPORT_BYTES = 512 * 2 ** 10;
const BYTES_PER_ENTRY = 1000;
const OVERFLOW: OperationDescription = { id: 'overflow', name: '(other)', coordinates: [] };
const NOBODY: Client = { name: null, version: null };
/** A report that gets one of these would get it again. */
const FINAL_STATUSES: readonly unknown[] = [400, 413];

/** What is still to be reported. While the registry is down, counts add up here in bounded memory. */
export class UsageOutbox {
  readonly #entries = new Map<string, Entry>();
  #bytes = 0;
  /** Sent again unchanged, since the registry may have counted it and knows it by its id. */
  #unconfirmed: UsageReport | undefined;
  #isFailing = false;

  constructor(
    private readonly deliver: (report: UsageReport) => Promise<void>,
    private readonly config: GatewayConfig,
    private readonly logger: Logger,
  ) {}

  add(operation: OperationDescription, client: Client, outcomes: Outcomes, inVariables?: ReadonlySet<string>): void {
    const key = `${operation.id}\n${client.name ?? ''}\n${client.version ?? ''}`;
    let entry = this.#entries.get(key);
    if (!entry) {
      const isFull = this.#entries.size >= MAX_ENTRIES || this.#bytes >= MAX_BYTES;
      if (isFull && operation !== OVERFLOW) return this.add(OVERFLOW, NOBODY, outcomes);
      const { text = '', coordinates } = operation;
      const bytes = coordinates.reduce((sum, { length }) => sum + length + 3, BYTES_PER_ENTRY + text.length);
      this.#entries.set(key, (entry = { operation, client, outcomes: new Outcomes(), used: new Set(), bytes }));
      this.#bytes += bytes;
    }
    entry.outcomes.add(outcomes);
    // A request that was refused must not keep anyone from removing what it asked for.
    if (outcomes.cost === undefined) return;
    // Documents with one normalized text may differ in the enum values and input fields of their literals.
    for (const each of operation.coordinates) entry.used.add(each);
    for (const each of inVariables ?? []) entry.used.add(each);
  }

  /** Sends what is here now. What the registry does not take stays for the next time. */
  async send(): Promise<void> {
    const keys = [...this.#entries.keys()];
    while ((this.#unconfirmed ??= this.#take(keys))) {
      try {
        await this.deliver(this.#unconfirmed);
        this.#isFailing = false;
      } catch (error) {
        if (!this.#isFailing) this.logger.warn({ reason: (error as Error).message }, 'cannot report usage');
        this.#isFailing = true;
        if (!FINAL_STATUSES.includes((error as { status?: number }).status)) return;
      }
      this.#unconfirmed = undefined;
    }
  }

  /** Moves the entries of the first keys into a report. */
  #take(keys: string[]): UsageReport | undefined {
    const reports: OperationReport[] = [];
    for (let bytes = 0; keys.length > 0 && bytes < REPORT_BYTES;) {
      const key = keys.shift() as string;
      const entry = this.#entries.get(key) as Entry;
      this.#entries.delete(key);
      this.#bytes -= entry.bytes;
      bytes += entry.bytes;
      reports.push(...reportsOf(entry));
    }
    if (reports.length === 0) return undefined;

    const { cost, listSize } = this.config.limits;
    const continued = reports.filter(({ count }) => count === 0);
    return {
      id: randomUUID(),
      contract: this.config.registry.contract,
      limits: { cost, listSize },
      operations: reports.filter(({ count }) => count > 0),
      continued: continued.length > 0 ? continued : undefined,
    };
  }
}

/**
 * A stream can fail or fetch long after its request was counted, and a slow request fetches before it is. What does not
 * fit the requests that are counted here gets an entry of its own, with a count of 0.
 */
function reportsOf({ operation, client, outcomes: measured, used }: Entry): OperationReport[] {
  const { count, cost } = measured;
  const outcomes = measured.toReport();
  const whole = { ...operation, client, count, coordinates: [...used], cost, outcomes };
  if (count === 0) return [{ ...whole, coordinates: [] }];
  if (outcomes.errors <= count && outcomes.errorCodes.every((each) => each.count <= outcomes.errors)) return [whole];
  return [
    { ...whole, outcomes: { ...outcomes, errors: 0, errorCodes: [] } },
    { ...whole, count: 0, coordinates: [], outcomes: { ...outcomes, latency: [], subgraphs: [] } },
  ];
}
