export interface PlanRequest {
  readonly query: string;
  readonly operationName?: string;
  readonly variables?: Record<string, unknown>;
  readonly headers?: Readonly<Record<string, string>>;
  /** Whether to run the operation for real, and time its fetches. */
  readonly run?: boolean;
}

export interface PlanStep {
  readonly id: number;
  readonly subgraph: string;
  readonly kind: 'query' | 'mutation' | 'subscription' | 'entities';
  readonly path: readonly string[];
  readonly sends?: string;
  readonly selection: string;
  /** The steps that must end first. */
  readonly needs: readonly number[];
  readonly deferred: boolean;
}

export interface TimedFetch {
  readonly steps: readonly number[];
  readonly subgraph: string;
  readonly startMs: number;
  readonly durationMs: number;
  readonly errors: number;
}

export interface Run {
  readonly result: unknown;
  readonly fetches: readonly TimedFetch[];
  readonly durationMs: number;
}

/** A gateway's account of an operation, which the registry passes on. */
export interface Plan {
  readonly operation: { readonly kind: string; readonly name?: string };
  readonly cost: number;
  readonly steps: readonly PlanStep[];
  readonly run?: Run;
}
