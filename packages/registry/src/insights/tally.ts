import { LATENCY_BOUNDS_MS, LATENCY_BUCKETS, type Traffic } from '@braid/registry-client';
import { NONE_ADMITTED, OTHERS, type Breakdown, type Counts, type Tally } from '../store/traffic.js';

/** How many names each breakdown of a tally holds. */
export type NameLimits = Readonly<Record<'clients' | 'codes' | 'subgraphs', number>>;

const NO_LIMITS: NameLimits = { clients: Infinity, codes: Infinity, subgraphs: Infinity };

export function emptyTally(): Tally {
  return {
    requests: 0,
    unmeasured: 0,
    errors: 0,
    latency: new Array<number>(LATENCY_BUCKETS).fill(0),
    cost: NONE_ADMITTED,
    clients: new Map(),
    codes: new Map(),
    subgraphs: new Map(),
  };
}

/** Adds `added` to `sum`, or with a sign of -1 takes it away. */
export function addCounts(sum: Counts, added: Counts, sign: 1 | -1 = 1): void {
  sum.requests += sign * added.requests;
  sum.unmeasured += sign * added.unmeasured;
  sum.errors += sign * added.errors;
  for (let at = 0; at < added.latency.length; at++) sum.latency[at]! += sign * added.latency[at]!;
}

export function addTally(sum: Tally, added: Tally, limits: NameLimits = NO_LIMITS): Tally {
  addCounts(sum, added);
  sum.cost = Math.max(sum.cost, added.cost);
  for (const [name, counters] of added.clients) addCounters(sum.clients, name, counters, limits.clients);
  for (const [name, counters] of added.codes) addCounters(sum.codes, name, counters, limits.codes);
  for (const [name, counters] of added.subgraphs) addCounters(sum.subgraphs, name, counters, limits.subgraphs);
  return sum;
}

/** The first `limit` names keep their place, so what is counted under a name is all that it had in that step. */
export function addCounters<Counters extends number[]>(
  breakdown: Breakdown<Counters>,
  name: string,
  counters: Counters,
  limit = Infinity,
): void {
  const key = breakdown.has(name) || breakdown.size < limit ? name : OTHERS;
  const before = breakdown.get(key);
  breakdown.set(key, counters.map((count, at) => count + (before?.[at] ?? 0)) as Counters);
}

export function toTraffic({ requests, unmeasured, errors, latency }: Counts): Traffic {
  const measured = requests - unmeasured;
  return {
    requests,
    unmeasured,
    errors,
    // A subscription may fail in a later step than the one that counts it.
    errorRate: measured > 0 ? Math.min(errors / measured, 1) : null,
    p50: percentile(latency, 50),
    p95: percentile(latency, 95),
    p99: percentile(latency, 99),
  };
}

/** Interpolates within the bucket of the request at that rank. The last bucket has no end, so it gives its start. */
function percentile(latency: readonly number[], percent: number): number | null {
  let rank = Math.ceil((latency.reduce((sum, count) => sum + count, 0) * percent) / 100);
  if (rank === 0) return null;

  let bucket = 0;
  while (bucket < latency.length - 1 && rank > latency[bucket]!) rank -= latency[bucket++]!;
  const lower = LATENCY_BOUNDS_MS[bucket - 1] ?? 0;
  const upper = LATENCY_BOUNDS_MS[bucket] ?? lower;
  return Number((lower + ((upper - lower) * (rank - 0.5)) / latency[bucket]!).toPrecision(12));
}
