export { compose, composeOrThrow, type Composed, type Composition } from './compose.js';
export { isHttpUrl, type ReadOptions } from './config/load-subgraph.js';
export { readSupergraphConfig } from './config/read-config.js';
export { filterSupergraph, tagFilterProblem } from './contract.js';
export type { TagFilter } from './hidden-elements.js';
export { CompositionError, type Problem } from './problem.js';
export type { Origin, Place, SubgraphSource } from './subgraph.js';
