import type { ContractCheck, Problem, Verdict } from './checks.js';

/** A named variant of the graph, whose API is filtered by `@tag`. */
export interface ContractDefinition {
  readonly name: string;
  readonly includeTags: readonly string[];
  readonly excludeTags: readonly string[];
}

export interface Contract extends ContractDefinition {
  readonly createdAt: string;
  /** The version that its gateways are served. */
  readonly version: number;
  /** Why it is behind the current version. Only a publish through a registry of an older release can cause that. */
  readonly problems: readonly Problem[];
}

/** The result of creating a contract, or of changing its tags. */
export interface SavedContract extends ContractCheck {
  readonly verdict: Extract<Verdict, 'published' | 'unchanged' | 'invalid' | 'breaking'>;
  readonly warnings: readonly string[];
}
