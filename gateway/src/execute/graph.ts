import type { EntityCache } from '../fetch/cache/entity-cache.js';
import type { Subgraph } from '../fetch/subgraph/subgraph.js';
import type { PlanCache } from '../planner/plan-cache.js';
import type { Supergraph } from '../supergraph/supergraph.js';

/** One version of the supergraph, ready to serve. A request ends on the version that it began with. */
export interface Graph {
  readonly supergraph: Supergraph;
  readonly operations: PlanCache;
  readonly subgraphs: ReadonlyMap<string, Subgraph>;
  readonly cache: EntityCache | undefined;
}
