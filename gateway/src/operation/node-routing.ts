import {
  isAbstractType,
  valueFromASTUntyped,
  type FieldNode,
  type GraphQLCompositeType,
  type ValueNode,
} from 'graphql';
import type { NodeLookup } from '../supergraph/node-lookups.js';
import type { Supergraph } from '../supergraph/supergraph.js';
import { argumentOf } from './collect-fields.js';
import type { Field } from './selection.js';
import type { Ask, Question } from './variants.js';

/**
 * For `Query.node(id)`, the lookup that its id's prefix chooses. For any other field, the field. If that lookup is hidden
 * there is none, since `node` itself would answer without the lookup's access rules.
 */
export function routeNode(
  supergraph: Supergraph,
  ask: Ask,
  parent: GraphQLCompositeType,
  field: Field,
  node: FieldNode,
): Field | undefined {
  const { nodeLookups, api } = supergraph;
  const id = field.name === 'node' && parent === api.getQueryType() && argumentOf(node, 'id');
  if (!id || nodeLookups.length === 0 || field.args.length > 1 || !isAbstractType(field.type)) return field;

  const lookup = nodeLookups[ask(`node ${id.loc?.start}`, lookupFor(nodeLookups, id))];
  if (!lookup) return field;
  if (!lookup.field || !lookup.type) return undefined;
  return api.isSubType(field.type, lookup.type) ? lookup.field : field;
}

function lookupFor(lookups: readonly NodeLookup[], argument: ValueNode): Question<number> {
  return ({ variables }) => {
    const id = String(valueFromASTUntyped(argument, variables.coerced));
    return lookups.findIndex(({ prefix }) => id.startsWith(prefix));
  };
}

/**
 * The field that will show whether an entity still exists. It is not needed when only the id is selected, or when a
 * field that is selected would show it anyway.
 */
export function existenceCheckFor({ existenceChecks }: NodeLookup, selected: readonly string[]): Field | undefined {
  const isShown = existenceChecks.some(({ name }) => selected.includes(name));
  return isShown || selected.every((name) => name === 'id') ? undefined : existenceChecks[0];
}
