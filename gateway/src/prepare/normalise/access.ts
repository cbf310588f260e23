import { meets, rulesOver, type AccessRule } from '@braid/supergraph';
import { getNamedType, type GraphQLCompositeType } from 'graphql';
import type { Supergraph } from '../../supergraph/supergraph.js';
import type { Ask, Question } from '../variants.js';
import type { Field } from './wanted.js';

export function rulesOn({ accessRules }: Supergraph, parent: GraphQLCompositeType, field: Field): AccessRule[] {
  return rulesOver(accessRules, parent.name, field.name, getNamedType(field.type).name);
}

export function meetsAll(ask: Ask, rules: readonly AccessRule[]): boolean {
  return rules.every((rule) => ask(`access ${JSON.stringify(rule)}`, isMet(rule)));
}

function isMet(rule: AccessRule): Question<boolean> {
  return ({ identity }) => meets(identity, rule);
}
