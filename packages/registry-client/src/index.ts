export type * from './api/checks.js';
export type * from './api/graph.js';
export type * from './api/plans.js';
export * from './api/versions.js';
export * from './client.js';
