import { getNamedType, type GraphQLCompositeType } from 'graphql';
import { meets, type AccessRule } from '../../supergraph/access-rules.js';
import type { Supergraph } from '../../supergraph/supergraph.js';
import type { Ask, Question } from '../variants.js';
import type { Field } from './wanted.js';

/** Whether the caller meets the rules on a field, on its parent and on its type. */
export function mayRead({ accessRules }: Supergraph, ask: Ask, parent: GraphQLCompositeType, field: Field): boolean {
  if (accessRules.size === 0) return true;
  return [parent.name, `${parent.name}.${field.name}`, getNamedType(field.type).name].every((coordinate) => {
    const rule = accessRules.get(coordinate);
    return !rule || ask(`access ${JSON.stringify(rule)}`, isMet(rule));
  });
}

function isMet(rule: AccessRule): Question<boolean> {
  return ({ identity }) => meets(identity, rule);
}
