export { bothOf, ENFORCED_FEATURES, meets, readAccessRules, rulesOver, type AccessRule } from './access-rules.js';
export { annotationsOf } from './annotations.js';
export { nodeLookupsIn } from './node-lookups.js';
