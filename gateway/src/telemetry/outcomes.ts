import { latencyBucket, type ErrorCount, type ReportedOutcomes } from '@braid/registry-client';

const MAX_ERROR_CODES = 20;
const OTHER_CODES = 'OTHER';

/** The durations and errors of some requests, or of some fetches. Counting a success allocates nothing. */
class Measures {
  count = 0;
  errors = 0;
  /** It grows only as far as the slowest bucket that is used. */
  readonly latency: number[] = [];
  #codes: Map<string, number> | undefined = undefined;

  addDuration(ms: number): void {
    this.count++;
    this.#addToBucket(latencyBucket(ms), 1);
  }

  addCode(code: string, count = 1): void {
    const codes = (this.#codes ??= new Map<string, number>());
    const key = codes.size < MAX_ERROR_CODES || codes.has(code) ? code : OTHER_CODES;
    codes.set(key, (codes.get(key) ?? 0) + count);
  }

  get errorCodes(): ErrorCount[] {
    return [...(this.#codes ?? [])].map(([code, count]) => ({ code, count }));
  }

  add(other: this): void {
    this.count += other.count;
    this.errors += other.errors;
    other.latency.forEach((count, bucket) => this.#addToBucket(bucket, count));
    other.#codes?.forEach((count, code) => this.addCode(code, count));
  }

  #addToBucket(bucket: number, count: number): void {
    while (this.latency.length <= bucket) this.latency.push(0);
    (this.latency[bucket] as number) += count;
  }
}

class Fetches extends Measures {
  durationMs = 0;

  override addDuration(ms: number): void {
    super.addDuration(ms);
    this.durationMs += ms;
  }

  override add(other: this): void {
    super.add(other);
    this.durationMs += other.durationMs;
  }
}

/** How the requests of one client for one operation went. */
export class Outcomes extends Measures {
  /** The highest estimate among the requests that were admitted. */
  cost: number | undefined = undefined;
  readonly #subgraphs = new Map<string, Fetches>();

  addCost(cost: number): void {
    if (this.cost === undefined || cost > this.cost) this.cost = cost;
  }

  fetchesFrom(subgraph: string): Fetches {
    let fetches = this.#subgraphs.get(subgraph);
    if (!fetches) this.#subgraphs.set(subgraph, (fetches = new Fetches()));
    return fetches;
  }

  override add(other: this): void {
    super.add(other);
    if (other.cost !== undefined) this.addCost(other.cost);
    for (const [name, fetches] of other.#subgraphs) this.fetchesFrom(name).add(fetches);
  }

  toReport(): ReportedOutcomes {
    const subgraphs = [...this.#subgraphs].map(([name, { count, durationMs, errors, errorCodes, latency }]) => ({
      name,
      fetches: count,
      durationMs: Math.round(durationMs * 1000) / 1000,
      errors,
      // Several codes of one fetch may have been counted as `OTHER`.
      errorCodes: errorCodes.map(({ code, count: times }) => ({ code, count: Math.min(times, errors) })),
      latency,
    }));
    return { errors: this.errors, errorCodes: this.errorCodes, latency: this.latency, subgraphs };
  }
}
