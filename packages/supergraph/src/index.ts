export {
  bothOf,
  ENFORCED_FEATURES,
  meets,
  meetsPolicies,
  readAccessRules,
  readPolicyRules,
  rulesOver,
  type AccessRule,
} from './access-rules.js';
export { annotationsOf, nodeLookupsIn } from './annotations.js';
export { coerceDirectiveLists, federationNames } from './list-coercion.js';
export { declareOneOf, markOneOf } from './one-of.js';
