import type {
  ComparePlans,
  OperationCount,
  OperationInUse,
  PlanChange,
  PlanCheck,
  PlanFinding,
} from '@braid/registry-client';
import { listOperations, type OperationRecord } from '../store/operations.js';
import type { Db } from '../store/tables.js';
import { loadBySubject, NONE_ADMITTED, WHOLE_GRAPH, type Load } from '../store/traffic.js';
import { windowOf } from './ranges.js';

// With composition's own time limit, this must stay under a client's.
const PLANNING_MS = 20_000;
const MAX_FINDINGS = 200;

type Used = OperationRecord & Load;

/** The operations of the last week, the busiest first. */
export interface Workload {
  readonly operations: readonly Used[];
  readonly overflowRequests: number;
}

export async function readWorkload(db: Db, now: Date): Promise<Workload> {
  const loads = await loadBySubject(db, windowOf('week', now));
  const operations = (await listOperations(db))
    .flatMap((record) => (loads.has(record.id) ? [{ ...record, ...loads.get(record.id)! }] : []))
    .sort((a, b) => b.requests - a.requests || (a.id < b.id ? -1 : 1));
  return {
    // No change can break requests that were all refused, or measured ones with no kind, which had no valid document.
    operations: operations.filter(
      ({ kind, unmeasured, cost }) => cost !== NONE_ADMITTED && (kind !== null || unmeasured > 0),
    ),
    overflowRequests: (loads.get(WHOLE_GRAPH)?.requests ?? 0) - countOf(operations).requests,
  };
}

/** Has the operations in use planned on both supergraphs, and weights what differs by their traffic. */
export async function checkPlans(
  comparePlans: ComparePlans,
  { operations, overflowRequests }: Workload,
  { before, after }: { readonly before: string; readonly after: string },
): Promise<PlanCheck> {
  const withText = operations.filter(({ text }) => text !== null);
  const comparison =
    withText.length === 0 || before === after
      ? { changes: [], skipped: [] }
      : await comparePlans({ before, after, operations: withText.map(toInUse), deadline: Date.now() + PLANNING_MS });

  const byId = new Map(withText.map((operation) => [operation.id, operation]));
  const skipped = new Set(comparison.skipped);
  const findings = comparison.changes
    .map(({ id, ...change }) => toFinding(byId.get(id)!, change))
    .sort((a, b) => Number(b.severity === 'breaking') - Number(a.severity === 'breaking') || b.requests - a.requests);
  return {
    findings: findings.slice(0, MAX_FINDINGS),
    more: Math.max(findings.length - MAX_FINDINGS, 0),
    checked: countOf(withText.filter(({ id }) => !skipped.has(id))),
    unchecked: {
      withoutText: countOf(operations.filter(({ text }) => text === null)),
      skipped: countOf(withText.filter(({ id }) => skipped.has(id))),
      overflowRequests,
    },
  };
}

function toInUse({ id, name, text, requests, cost, costLimit, listSize }: Used): OperationInUse {
  const limits = costLimit === null || listSize === null ? null : { cost: costLimit, listSize };
  return { id, name, text: text!, requests, cost: cost > 0 ? cost : null, limits };
}

function countOf(operations: readonly Used[]): OperationCount {
  return { operations: operations.length, requests: operations.reduce((sum, { requests }) => sum + requests, 0) };
}

function toFinding({ id, name, contract, requests }: Used, change: PlanChange): PlanFinding {
  const subject = `${name ?? `Unnamed operation ${id.split(':').at(-1)!.slice(0, 8)}`}${contract ? ` (contract ${contract})` : ''}`;
  return {
    ...change,
    severity: change.kind === 'slower' ? 'dangerous' : 'breaking',
    operation: { id, name, contract },
    requests,
    message: `${subject}, ${describeRequests(requests)} this week: ${describeChange(change)}`,
  };
}

const exact = new Intl.NumberFormat('en', { maximumFractionDigits: 0 });
const rounded = new Intl.NumberFormat('en', { notation: 'compact', compactDisplay: 'long', maximumFractionDigits: 1 });

function describeRequests(requests: number): string {
  return requests === 1 ? '1 request' : `${(requests < 1e6 ? exact : rounded).format(requests)} requests`;
}

function describeChange(change: PlanChange): string {
  if (change.kind === 'unplannable') return `it can no longer be planned. ${change.reason}`;
  const [before, after] = [exact.format(change.before), exact.format(change.after)];
  if (change.kind === 'too-costly') {
    return `its cost of ${before} becomes ${after}, over the limit of ${exact.format(change.limit)}`;
  }
  return `${before} sequential ${change.before === 1 ? 'fetch becomes' : 'fetches become'} ${after}`;
}
