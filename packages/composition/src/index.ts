export { compose, composeOrThrow, type Composed, type Composition } from './compose.js';
export { readSupergraphConfig, type ReadOptions } from './config/read-config.js';
export { CompositionError, type Problem } from './problem.js';
export type { Origin, Place, SubgraphSource } from './subgraph.js';
