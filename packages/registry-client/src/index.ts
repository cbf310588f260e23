export type * from './api/checks.js';
export type * from './api/graph.js';
export type * from './api/plans.js';
export type * from './api/tokens.js';
export type * from './api/versions.js';
export { RegistryClient, RegistryError } from './client.js';
export { describeAction } from './describe-action.js';
