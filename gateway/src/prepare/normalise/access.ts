import { meets, type AccessRule } from '@braid/supergraph';
import { getNamedType, type GraphQLCompositeType } from 'graphql';
import type { Supergraph } from '../../supergraph/supergraph.js';
import type { Ask, Question } from '../variants.js';
import type { Field } from './wanted.js';

/** The rules on a field, on its parent and on its type. */
export function rulesOn({ accessRules }: Supergraph, parent: GraphQLCompositeType, field: Field): AccessRule[] {
  return [parent.name, `${parent.name}.${field.name}`, getNamedType(field.type).name]
    .map((coordinate) => accessRules.get(coordinate))
    .filter((rule) => rule !== undefined);
}

export function meetsAll(ask: Ask, rules: readonly AccessRule[]): boolean {
  return rules.every((rule) => ask(`access ${JSON.stringify(rule)}`, isMet(rule)));
}

function isMet(rule: AccessRule): Question<boolean> {
  return ({ identity }) => meets(identity, rule);
}
