import type { ReportedLimits } from './reports.js';

/** What a change does to the plan of one operation. `too-costly` and `unplannable` are breaking. */
export type PlanChange =
  /** `before` and `after` count sequential fetches. */
  | { readonly kind: 'slower'; readonly before: number; readonly after: number }
  /** `before` and `after` are estimated costs. */
  | { readonly kind: 'too-costly'; readonly before: number; readonly after: number; readonly limit: number }
  | { readonly kind: 'unplannable'; readonly reason: string };

export type PlanFinding = PlanChange & {
  readonly severity: 'breaking' | 'dangerous';
  readonly operation: { readonly id: string; readonly name: string | null; readonly contract: string | null };
  /** In the last 7 days. */
  readonly requests: number;
  /** Such as "FrontPage, 1.2 million requests this week: 2 sequential fetches become 4". */
  readonly message: string;
};

export interface OperationCount {
  readonly operations: number;
  readonly requests: number;
}

export interface PlanCheck {
  /** The breaking ones first, and then the busiest. */
  readonly findings: readonly PlanFinding[];
  /** How many findings are left off `findings`. */
  readonly more: number;
  readonly checked: OperationCount;
  readonly unchecked: {
    /** Their text was withheld, or too long, or came from an older gateway. */
    readonly withoutText: OperationCount;
    /** They cannot be planned on the current supergraph either, or the time for planning ran out. */
    readonly skipped: OperationCount;
    /** The requests of the operations past the registry's limit, whose number is not known. */
    readonly overflowRequests: number;
  };
}

export interface OperationInUse {
  readonly id: string;
  readonly name: string | null;
  /** The normalized text, with no literals. */
  readonly text: string;
  readonly requests: number;
  /** The highest cost that gateways have reported for it this week. */
  readonly cost: number | null;
  /** Those of the gateway that last reported it. */
  readonly limits: ReportedLimits | null;
}

export interface PlanComparisonInput {
  /** The current supergraph. */
  readonly before: string;
  /** The proposed supergraph. */
  readonly after: string;
  /** The busiest first. */
  readonly operations: readonly OperationInUse[];
  /** The time, as `Date.now()` gives it, after which the remaining operations should be skipped. */
  readonly deadline: number;
}

export interface PlanComparison {
  readonly changes: readonly (PlanChange & { readonly id: string })[];
  /** The ids of the operations that were not compared. */
  readonly skipped: readonly string[];
}

/** The registry has no planner. Whoever starts it supplies this. */
export type ComparePlans = (input: PlanComparisonInput) => Promise<PlanComparison>;
