import { isAbstractType, isUnionType, type GraphQLObjectType, type GraphQLSchema } from 'graphql';
import { isRecord, type JsonRecord } from '../../json/record.js';
import type { PathStep } from '../../prepare/plan/fetches.js';

/** Adds to `found` every object that `path` leads to from `value`. */
export function objectsAt(
  schema: GraphQLSchema,
  value: unknown,
  path: readonly PathStep[],
  found: JsonRecord[],
  at = 0,
): JsonRecord[] {
  if (Array.isArray(value)) {
    for (const item of value) objectsAt(schema, item, path, found, at);
  } else if (isRecord(value)) {
    const step = path[at];
    if (step === undefined) found.push(value);
    else if (typeof step === 'string') objectsAt(schema, value[step], path, found, at + 1);
    else if (isOfAnyType(schema, value.__typename, step.types)) objectsAt(schema, value, path, found, at + 1);
  }
  return found;
}

// Apart from `objectsAt`, in which a closure would cost an allocation on every call.
function isOfAnyType(schema: GraphQLSchema, typename: unknown, conditions: readonly string[]): boolean {
  return conditions.some((condition) => isOfType(schema, typename, condition));
}

/** An object comes without `__typename` only from a place that has one type, so any condition on it holds. */
export function isOfType(schema: GraphQLSchema, typename: unknown, condition: string): boolean {
  if (typename === condition || typeof typename !== 'string') return true;
  const type = schema.getType(typename);
  const abstract = schema.getType(condition);
  return (
    type != null &&
    !isUnionType(type) &&
    isAbstractType(abstract) &&
    schema.isSubType(abstract, type as GraphQLObjectType)
  );
}
