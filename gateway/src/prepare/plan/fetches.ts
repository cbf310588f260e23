/** A step along the data: into a field, or past only the objects of certain types. Lists are entered as they come. */
export type PathStep = string | { readonly types: readonly string[] };

/** What a representation holds. */
export type Input =
  | { readonly kind: 'field'; readonly name: string; readonly source: string; readonly inputs?: readonly Input[] }
  | { readonly kind: 'fragment'; readonly on: string; readonly inputs: readonly Input[] };

export type Rewrite = { readonly path: readonly PathStep[]; readonly key: string } & (
  { readonly kind: 'set'; readonly value: unknown } | { readonly kind: 'rename'; readonly to: string }
);

/** One fetch of a plan, in a form that both planners' output is brought to. It is plain data. */
export interface PlannedFetch {
  readonly subgraph: string;
  readonly operation: string;
  /** The response key of this fetch's `_entities`, where the operation holds several. */
  readonly alias?: string;
  readonly path: readonly PathStep[];
  /** Present for an entity fetch. */
  readonly inputs?: readonly Input[];
  readonly inputRewrites: readonly Rewrite[];
  readonly outputRewrites: readonly Rewrite[];
  /** The deferred part that it belongs to. */
  readonly part: string | undefined;
  /** The fetches that the planner put before it, by index. It may need only some of them. */
  readonly after: readonly number[];
}
