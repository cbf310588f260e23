import type { OperationKind } from './reports.js';
import type { Version } from './versions.js';

export const RANGES = ['hour', 'day', 'week'] as const;
export type Range = (typeof RANGES)[number];

/** The traffic of the graph, of an operation or of a subgraph. For a subgraph, a request is a fetch from it. */
export interface Traffic {
  readonly requests: number;
  /** How many of `requests` came from older gateways, which report neither errors nor latency. */
  readonly unmeasured: number;
  /** How many requests had at least one error. */
  readonly errors: number;
  /** From 0 to 1, among the measured requests. Null if there are none. */
  readonly errorRate: number | null;
  /** In milliseconds, estimated within a histogram's bucket. Null if no request was timed. */
  readonly p50: number | null;
  readonly p95: number | null;
  readonly p99: number | null;
}

export interface TrafficPoint extends Traffic {
  /** When its step starts. */
  readonly at: string;
}

/** A range starts on a whole step, so it is a little longer than its name says. */
export interface Period {
  readonly range: Range;
  readonly from: string;
  readonly to: string;
}

export interface ErrorCodeCount {
  /** Null for the codes past the limit, which are counted together. */
  readonly code: string | null;
  readonly count: number;
}

export interface Timeline extends Period {
  readonly totals: Traffic;
  readonly stepMs: number;
  /** Oldest first, with no gaps. The last step is still filling. */
  readonly series: readonly TrafficPoint[];
  /** The versions that were published in the period, oldest first. */
  readonly versions: readonly Omit<Version, 'changes'>[];
  /** The most frequent first. */
  readonly errorCodes: readonly ErrorCodeCount[];
}

export interface SubgraphShare {
  /** Null for the subgraphs past the limit, which are counted together. */
  readonly name: string | null;
  readonly fetches: number;
  readonly errors: number;
  readonly durationMs: number;
  /** Its part of the time spent in all subgraphs, from 0 to 1. */
  readonly timeShare: number;
}

export interface GraphInsights extends Timeline {
  /** The most time first. */
  readonly subgraphs: readonly SubgraphShare[];
}

export interface OperationIdentity {
  readonly id: string;
  readonly name: string | null;
  /** Null if its document was not valid, or if only older gateways have reported it. */
  readonly kind: OperationKind | null;
  /** The contract through which it was sent, or null for the full graph. */
  readonly contract: string | null;
}

export type OperationRow = OperationIdentity & Traffic;

export const OPERATION_SORTS = ['requests', 'errors', 'errorRate', 'p50', 'p95', 'p99', 'name'] as const;

export interface OperationQuery {
  readonly range: Range;
  /** The default is `requests`. Rows with no value come last in either order. */
  readonly sort?: (typeof OPERATION_SORTS)[number];
  /** The default is `desc`. */
  readonly order?: 'asc' | 'desc';
  /** Part of a name in any case, or the start of an id. */
  readonly search?: string;
  /** The default is 50, and the most is 10,000. */
  readonly limit?: number;
  readonly offset?: number;
}

export interface OperationTable extends Period {
  readonly operations: readonly OperationRow[];
  /** How many operations match, before `limit` and `offset`. */
  readonly total: number;
  /** The traffic of the operations past the limit, which are counted together. Null if there is none. */
  readonly overflow: Traffic | null;
}

export interface ClientTraffic {
  readonly name: string | null;
  readonly version: string | null;
  /** True for the clients past the limit, which are counted together. */
  readonly isOverflow: boolean;
  readonly requests: number;
  readonly unmeasured: number;
  readonly errors: number;
}

export interface OperationInsights extends GraphInsights, OperationIdentity {
  /** Null if gateways withhold it or are older, or if it is too long to keep. */
  readonly text: string | null;
  /** The busiest first. */
  readonly clients: readonly ClientTraffic[];
}

/** An operation's use of one subgraph. `requests` counts the operation's requests, and the rest is the subgraph's. */
export interface SubgraphOperation extends OperationIdentity, Omit<SubgraphShare, 'name' | 'timeShare'> {
  readonly requests: number;
  /** Its part of this subgraph's time, from 0 to 1. */
  readonly timeShare: number;
}

export interface SubgraphInsights extends Timeline {
  readonly name: string;
  /** The 100 that take most of its time, and the 100 with most errors in it. The most time first. */
  readonly operations: readonly SubgraphOperation[];
  /** How many operations are left off `operations`. */
  readonly more: number;
}
