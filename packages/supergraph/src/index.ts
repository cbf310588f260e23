export { bothOf, ENFORCED_FEATURES, meets, readAccessRules, rulesOver, type AccessRule } from './access-rules.js';
export { annotationsOf, nodeLookupsIn } from './annotations.js';
