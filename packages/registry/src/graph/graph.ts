export interface Subgraph {
  readonly name: string;
  readonly url: string;
  readonly sdl: string;
}

/** Subgraphs that compose, and what they compose into. */
export interface Graph {
  readonly subgraphs: readonly Subgraph[];
  readonly supergraph: string;
  /** The schema that clients see. */
  readonly api: string;
}
