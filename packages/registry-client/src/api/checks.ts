import type { OperationUse } from './graph.js';
import type { PlanCheck } from './plan-checks.js';

export interface ProposedSubgraph {
  readonly name: string;
  readonly sdl: string;
  /** A published subgraph keeps its URL if this is left out. */
  readonly url?: string;
}

/** Changes to subgraphs, which are applied atomically. */
export interface Proposal {
  readonly subgraphs?: readonly ProposedSubgraph[];
  /** The names of subgraphs to remove. */
  readonly remove?: readonly string[];
  /** Accepts a breaking change even if recent operations use what it breaks. */
  readonly force?: boolean;
  /** Kept with the check. A registry of release 0.1.0 rejects it, so leave it out when it is empty. */
  readonly context?: CheckContext;
}

/** Where a proposal comes from. */
export interface CheckContext {
  readonly author?: string;
  readonly commit?: string;
  /** An http or https URL, such as that of a pull request. */
  readonly link?: string;
}

export type Severity = 'breaking' | 'dangerous' | 'safe';

export interface Change {
  readonly severity: Severity;
  /** Such as `Post.title` or `Query.posts(first:)`, or a subgraph's name. */
  readonly coordinate: string;
  readonly message: string;
  /** What to do first, for a breaking change that deprecating would not help with. */
  readonly hint?: string;
  /** For a breaking change to something in use: how many requests it would have broken, and the busiest senders. */
  readonly usage?: Usage;
}

export interface Usage {
  readonly requests: number;
  readonly operations: readonly OperationUse[];
  /** How many pairs of an operation and a client are left off `operations`. */
  readonly more: number;
}

/** Why subgraphs do not compose. A place's `file` is a subgraph's name. */
export interface Problem {
  code: string;
  message: string;
  places: { file: string; line: number; column: number }[];
  /** How to fix it. */
  hint: string;
  /** @deprecated Use `hint`, which has the same text. A 0.1.0 registry sends only this. */
  mend: string;
}

/** A check that succeeds gives `passed`, and a publish gives `published`. The last three mean that it was rejected. */
export type Verdict = 'passed' | 'published' | 'unchanged' | 'invalid' | 'needs-admin' | 'breaking';

export interface CheckResult {
  readonly verdict: Verdict;
  /** The version that is current afterwards. */
  readonly version: number | null;
  readonly changes: readonly Change[];
  readonly problems: readonly Problem[];
  /** What the proposal does that only the admin token may. */
  readonly needsAdmin: readonly string[];
  readonly warnings: readonly string[];
  /** The number under which the registry keeps this check. */
  readonly id?: number;
  /** Absent if nothing was compared: nothing changed or composed, or the registry has no planner. */
  readonly plans?: PlanCheck;
  /** One for each contract, if the full graph composes. A contract's problems are also in `problems`. */
  readonly contracts?: readonly ContractCheck[];
}

/** What a change does to one contract. */
export interface ContractCheck {
  readonly name: string;
  /** The changes to its API, each with the usage that its own gateways reported. */
  readonly changes: readonly Change[];
  /** Why it does not compose. */
  readonly problems: readonly Problem[];
}
