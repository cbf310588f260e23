import type { Schema } from '@apollo/federation-internals';
import type { Identity } from '../identify/caller.js';
import { annotationsOf } from './annotations.js';

/** Alternatives, each a set of scopes that must all be held. `@authenticated` is one alternative with no scopes. */
export type AccessRule = readonly (readonly string[])[];

/** The rules on each type and field, by coordinate. */
export function readAccessRules(schema: Schema): Map<string, AccessRule> {
  const rules = new Map<string, AccessRule>();
  for (const { coordinate } of annotationsOf(schema, 'https://specs.apollo.dev/authenticated', 'authenticated')) {
    rules.set(coordinate, [[]]);
  }
  const scoped = annotationsOf<{ scopes: AccessRule }>(
    schema,
    'https://specs.apollo.dev/requiresScopes',
    'requiresScopes',
  );
  for (const {
    coordinate,
    arguments: { scopes },
  } of scoped) {
    const earlier = rules.get(coordinate) ?? [[]];
    rules.set(
      coordinate,
      earlier.flatMap((held) => scopes.map((more) => held.concat(more))),
    );
  }
  return rules;
}

export function meets(identity: Identity | undefined, rule: AccessRule): boolean {
  return identity !== undefined && rule.some((scopes) => scopes.every((scope) => identity.scopes.has(scope)));
}
