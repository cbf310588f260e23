import {
  isAbstractType,
  valueFromASTUntyped,
  type FieldNode,
  type GraphQLCompositeType,
  type ValueNode,
} from 'graphql';
import type { NodeLookup } from '../../supergraph/node-lookups.js';
import type { Supergraph } from '../../supergraph/supergraph.js';
import type { Ask, Question } from '../variants.js';
import { argumentOf } from './collect.js';
import type { Field } from './wanted.js';

/** For `Query.node(id)`, the lookup that its id's prefix chooses. For any other field, the field. */
export function routeNode(
  supergraph: Supergraph,
  ask: Ask,
  parent: GraphQLCompositeType,
  field: Field,
  node: FieldNode,
): Field {
  const { nodeLookups, api } = supergraph;
  const id = field.name === 'node' && parent === api.getQueryType() && argumentOf(node, 'id');
  if (!id || nodeLookups.length === 0 || field.args.length > 1 || !isAbstractType(field.type)) return field;

  const lookup = nodeLookups[ask(`node ${id.loc?.start}`, lookupFor(nodeLookups, id))];
  return lookup && api.isSubType(field.type, lookup.type) ? lookup.field : field;
}

function lookupFor(lookups: readonly NodeLookup[], argument: ValueNode): Question<number> {
  return ({ variables }) => {
    const id = String(valueFromASTUntyped(argument, variables.coerced));
    return lookups.findIndex(({ prefix }) => id.startsWith(prefix));
  };
}

/**
 * The field that will show whether an entity still exists. It is not needed when only the id is asked for, or when a
 * field that is asked for would show it anyway.
 */
export function witnessFor(
  { nodeLookups }: Supergraph,
  type: GraphQLCompositeType,
  fetched: readonly string[],
): Field | undefined {
  const witnesses = nodeLookups.find((lookup) => lookup.type === type)?.witnesses ?? [];
  const isShown = witnesses.some(({ name }) => fetched.includes(name));
  return isShown || fetched.every((name) => name === 'id') ? undefined : witnesses[0];
}
