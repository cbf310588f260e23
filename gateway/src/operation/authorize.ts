import { meets, meetsPolicies, rulesOver, type AccessRule } from '@braid/supergraph';
import { getNamedType } from 'graphql';
import type { Supergraph } from '../supergraph/supergraph.js';
import type { FieldGroup } from './collect-fields.js';
import type { Field } from './selection.js';
import type { Ask, Question } from './variants.js';

/** Applies `@authenticated`, `@requiresScopes` and `@policy` to the fields of one operation. */
export class Authorizer {
  /** Whether it has met a field that not every client may read. */
  isGuarded = false;
  /** The names in each `@policy` that had a say. */
  readonly policies = new Set<string>();

  constructor(
    private readonly supergraph: Pick<Supergraph, 'accessRules' | 'policyRules'>,
    private readonly ask: Ask,
  ) {}

  /** `definitions` are the field and, where another field answers for it, that one too. */
  allows({ type, fields }: FieldGroup, definitions: readonly Field[]): boolean {
    const { accessRules, policyRules } = this.supergraph;
    if (accessRules.size === 0 && policyRules.size === 0) return true;
    const parents = [...new Set([type, ...fields.map(({ on }) => on)])];
    const applying = (rules: ReadonlyMap<string, AccessRule>): AccessRule[] =>
      parents.flatMap((parent) =>
        definitions.flatMap((field) => rulesOver(rules, parent.name, field.name, getNamedType(field.type).name)),
      );
    const [scopes, policies] = [applying(accessRules), applying(policyRules)];
    this.isGuarded ||= scopes.length + policies.length > 0;
    if (!scopes.every((rule) => this.ask(`access ${JSON.stringify(rule)}`, isMet(rule)))) return false;

    for (const name of policies.flat(2)) this.policies.add(name);
    return policies.every((rule) => this.ask(`policy ${JSON.stringify(rule)}`, isGranted(rule)));
  }
}

function isMet(rule: AccessRule): Question<boolean> {
  return ({ identity }) => meets(identity, rule);
}

function isGranted(rule: AccessRule): Question<boolean> {
  return ({ grantedPolicies = [] }) => meetsPolicies(grantedPolicies, rule);
}
