import type { CheckContext, CheckResult, Verdict } from './checks.js';
import type { SchemaPair } from './versions.js';

/** A check or a publish that the registry has kept. */
export interface CheckSummary extends CheckContext {
  readonly id: number;
  readonly createdAt: string;
  readonly kind: 'check' | 'publish';
  /** The name of the token that asked for it. `author` is only what the caller said. */
  readonly token: string;
  readonly verdict: Verdict;
  /** The version that it was checked against. */
  readonly baseVersion: number | null;
  readonly subgraphs: readonly string[];
  readonly removed: readonly string[];
  /** Over the changes, the plan findings and the contracts. */
  readonly counts: {
    readonly breaking: number;
    readonly dangerous: number;
    readonly safe: number;
    readonly problems: number;
  };
}

export interface CheckDetail extends CheckSummary {
  readonly result: CheckResult;
  /** The schemas that it would change. Empty if they were too large to keep. */
  readonly schemas: readonly SchemaPair[];
}
