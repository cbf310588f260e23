import type { Schema } from '@apollo/federation-internals';
import { annotationsOf } from './annotations.js';

const AUTHENTICATED = 'https://specs.apollo.dev/authenticated';
const REQUIRES_SCOPES = 'https://specs.apollo.dev/requiresScopes';
const POLICY = 'https://specs.apollo.dev/policy';

/** What Braid's gateway serves beyond what Apollo's does. */
export const ENFORCED_FEATURES: readonly string[] = [
  `${AUTHENTICATED}/v0.1`,
  `${REQUIRES_SCOPES}/v0.1`,
  `${POLICY}/v0.1`,
  'https://specs.apollo.dev/context/v0.1',
  'https://specs.apollo.dev/cacheTag/v0.1',
];

/** Alternatives, each a set of scopes that must all be held. `@authenticated` is one alternative with no scopes. */
export type AccessRule = readonly (readonly string[])[];

/** The rules on each type and field, by coordinate. */
export function readAccessRules(schema: Schema): Map<string, AccessRule> {
  const rules = new Map<string, AccessRule>();
  for (const { coordinate } of annotationsOf(schema, AUTHENTICATED, 'authenticated')) rules.set(coordinate, [[]]);
  for (const use of annotationsOf<{ scopes: AccessRule }>(schema, REQUIRES_SCOPES, 'requiresScopes')) {
    rules.set(use.coordinate, bothOf(rules.get(use.coordinate) ?? [[]], use.arguments.scopes));
  }
  return rules;
}

/** The `@policy` rules on each type and field. They have the same form, with policies in place of scopes. */
export function readPolicyRules(schema: Schema): Map<string, AccessRule> {
  const rules = new Map<string, AccessRule>();
  for (const use of annotationsOf<{ policies: AccessRule }>(schema, POLICY, 'policy')) {
    rules.set(use.coordinate, bothOf(rules.get(use.coordinate) ?? [[]], use.arguments.policies));
  }
  return rules;
}

/** A field is under its parent's rule, its own and its type's. */
export function rulesOver(
  rules: ReadonlyMap<string, AccessRule>,
  parent: string,
  field: string,
  type: string,
): AccessRule[] {
  return [parent, `${parent}.${field}`, type].map((each) => rules.get(each)).filter((rule) => rule !== undefined);
}

/** The rule that a caller meets by meeting two. */
export function bothOf(first: AccessRule, second: AccessRule): AccessRule {
  return first.flatMap((held) => second.map((more) => held.concat(more)));
}

/** A policy may be granted to an anonymous caller. */
export function meetsPolicies(granted: readonly string[], rule: AccessRule): boolean {
  return rule.some((policies) => policies.every((policy) => granted.includes(policy)));
}

/** An anonymous caller has no identity, and meets no rule. */
export function meets(identity: { readonly scopes: ReadonlySet<string> } | undefined, rule: AccessRule): boolean {
  return identity !== undefined && rule.some((scopes) => scopes.every((scope) => identity.scopes.has(scope)));
}
