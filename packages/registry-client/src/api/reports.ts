/**
 * The upper bounds of a latency histogram's buckets, each included in its bucket. One more bucket holds what is slower.
 * Stored histograms and gateways of other releases depend on these, so they never change.
 */
export const LATENCY_BOUNDS_MS: readonly number[] = [
  0.5, 1, 2, 3, 5, 7, 10, 15, 20, 30, 50, 70, 100, 150, 200, 300, 500, 700, 1_000, 1_500, 2_000, 3_000, 5_000, 7_000,
  10_000, 15_000, 20_000, 30_000, 60_000,
];

export const LATENCY_BUCKETS = LATENCY_BOUNDS_MS.length + 1;

/** The index of the bucket that counts this duration. */
export function latencyBucket(durationMs: number): number {
  let bucket = 0;
  while (bucket < LATENCY_BOUNDS_MS.length && durationMs > LATENCY_BOUNDS_MS[bucket]!) bucket++;
  return bucket;
}

/** The registry counts an operation with a longer text, but does not keep the text. */
export const MAX_OPERATION_TEXT_LENGTH = 64_000;

/** The id under which a gateway counts the operations that it has no room to tell apart. */
export const OVERFLOW_OPERATION_ID = 'overflow';

/** The body of `POST /usage`. A gateway of release 0.1.0 sends none of the optional fields. */
export interface UsageReport {
  /** Unique to this report, such as a UUID. A retry sends the same id and content, and is not counted again. */
  readonly id?: string;
  /** The contract that the gateway serves. */
  readonly contract?: string;
  /** The gateway's own limits, which checks hold these operations to. */
  readonly limits?: ReportedLimits;
  readonly operations: readonly OperationReport[];
  /**
   * What came of requests that another report counts, such as a subscription's later fetches. Each has a `count` of 0.
   * They are apart from `operations` because a registry of release 0.1.0 rejects that count.
   */
  readonly continued?: readonly OperationReport[];
}

export interface ReportedLimits {
  readonly cost: number;
  readonly listSize: number;
}

export type OperationKind = 'query' | 'mutation' | 'subscription';

/** The requests of one client for one operation, since the gateway's last report. */
export interface OperationReport {
  /** A hash of the operation's name and normalized text. */
  readonly id: string;
  readonly name: string | null;
  readonly client: { readonly name: string | null; readonly version: string | null };
  readonly count: number;
  /** Such as `Post`, `Post.title`, `Query.posts(first:)` and `Role.ADMIN`. Only enum values are ever included. */
  readonly coordinates: readonly string[];
  /** Left out if the request had no valid document. */
  readonly kind?: OperationKind;
  /** The normalized text, with no literals. Left out when the gateway withholds it. */
  readonly text?: string;
  /** The highest estimated cost among the requests that were admitted. With none, there are no coordinates either. */
  readonly cost?: number;
  /** How the requests ended. Without it, they count as traffic, but not towards error rates or latency. */
  readonly outcomes?: ReportedOutcomes;
}

export interface ReportedOutcomes {
  /** How many of the requests had at least one error. */
  readonly errors: number;
  /** How many of the requests had an error with each code. */
  readonly errorCodes: readonly ErrorCount[];
  /** A count for each latency bucket. Trailing zeros may be left off, and so may a request that has no duration. */
  readonly latency: readonly number[];
  readonly subgraphs: readonly SubgraphReport[];
}

export interface ErrorCount {
  readonly code: string;
  readonly count: number;
}

/** The fetches that those requests made from one subgraph. */
export interface SubgraphReport {
  readonly name: string;
  readonly fetches: number;
  /** The sum of the fetches' durations. */
  readonly durationMs: number;
  /** How many of the fetches failed or returned an error. */
  readonly errors: number;
  readonly errorCodes: readonly ErrorCount[];
  readonly latency: readonly number[];
}
