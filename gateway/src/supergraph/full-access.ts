import type { Supergraph } from './supergraph.js';

/** The identity and policies of a client who may read every field. It is for planning, and never for running. */
export function fullAccess({ accessRules, policyRules }: Supergraph): {
  identity: { issuer: string; subject: undefined; scopes: Set<string> };
  grantedPolicies: string[];
} {
  return {
    identity: { issuer: '', subject: undefined, scopes: new Set([...accessRules.values()].flat(2)) },
    grantedPolicies: [...policyRules.values()].flat(2),
  };
}
