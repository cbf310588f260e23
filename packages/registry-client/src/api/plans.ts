export interface ExplainRequest {
  readonly query: string;
  readonly operationName?: string;
  readonly variables?: Record<string, unknown>;
  /** Headers to run it with, such as `authorization`. */
  readonly headers?: Readonly<Record<string, string>>;
  /** Whether to run it for real, mutations too. A subscription is only ever planned. */
  readonly run?: boolean;
}

export interface ExplainedStep {
  /** Steps are numbered from 1 across the whole operation. */
  readonly id: number;
  readonly subgraph: string;
  readonly kind: 'query' | 'mutation' | 'subscription' | 'entities';
  /** The response keys that lead to the objects that it adds to. Empty at the root. */
  readonly path: readonly string[];
  /** What it sends of each entity, such as `... on User { __typename id }`. */
  readonly sends?: string;
  /** What it asks for, as GraphQL on several lines. */
  readonly selection: string;
  /** The steps that this one directly depends on. */
  readonly needs: readonly number[];
  readonly deferred: boolean;
}

/** One request to a subgraph, with times from the start of the operation. */
export interface TimedFetch {
  /** Several, when steps were joined into one request. */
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

/** A gateway's query plan for an operation, which the registry passes on. */
export interface Explanation {
  readonly operation: { readonly kind: 'query' | 'mutation' | 'subscription'; readonly name?: string };
  readonly cost: number;
  readonly steps: readonly ExplainedStep[];
  readonly run?: Run;
}
