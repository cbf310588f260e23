import { LATENCY_BUCKETS, latencyBucket, type OperationReport, type SubgraphReport } from '@braid/registry-client';

export function histogramOf(durations: readonly number[]): number[] {
  const counts = new Array<number>(LATENCY_BUCKETS).fill(0);
  for (const duration of durations) counts[latencyBucket(duration)]!++;
  return counts;
}

interface Details extends Partial<OperationReport> {
  /** The error code of each request that failed. */
  readonly failures?: readonly string[];
  readonly subgraphs?: readonly SubgraphReport[];
}

/** What a gateway reports of an operation whose requests took these times. */
export function measured(name: string, durations: number[], details: Details = {}): OperationReport {
  const { failures = [], subgraphs = [], ...rest } = details;
  return {
    id: `id-${name}`,
    name,
    client: { name: 'web', version: null },
    count: durations.length,
    coordinates: ['Query.me'],
    kind: 'query',
    text: `query ${name} { me { id } }`,
    outcomes: { ...outcomesOf(durations, failures), subgraphs },
    ...rest,
  };
}

export function fetched(name: string, durations: number[], failures: string[] = []): SubgraphReport {
  const durationMs = durations.reduce((sum, each) => sum + each, 0);
  return { name, fetches: durations.length, durationMs, ...outcomesOf(durations, failures) };
}

function outcomesOf(durations: readonly number[], failures: readonly string[]) {
  const errorCodes = failures.map((code) => ({ code, count: 1 }));
  return { errors: failures.length, errorCodes, latency: histogramOf(durations) };
}

export function times<Item>(count: number, make: (at: number) => Item): Item[] {
  return Array.from({ length: count }, (_, at) => make(at));
}
