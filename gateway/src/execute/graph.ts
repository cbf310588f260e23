import type { EntityCache } from '../fetch/cache/entity-cache.js';
import type { Subgraph } from '../fetch/subgraph/subgraph.js';
import type { Operations } from '../prepare/operations.js';
import type { Supergraph } from '../supergraph/supergraph.js';

/** One version of the supergraph, ready to serve. A request ends on the version that it began with. */
export interface Graph {
  readonly supergraph: Supergraph;
  readonly operations: Operations;
  readonly subgraphs: ReadonlyMap<string, Subgraph>;
  readonly cache: EntityCache | undefined;
}
