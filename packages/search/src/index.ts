export type { IndexDefinition } from './definition.js';
export type { Indexer, IndexerOptions } from './indexer.js';
export { createSearchIndex } from './migration.js';
export { SearchIndex } from './search-index.js';
