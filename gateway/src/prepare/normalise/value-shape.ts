import { getNullableType, isLeafType, isListType, isNonNullType, isObjectType, type GraphQLOutputType } from 'graphql';
import { leafReader } from '../../shape/leaf.js';
import { emptyShape, type ObjectShape, type ValueShape } from '../../shape/shape.js';

const PLAIN_TYPES = new Map([
  ['String', 'string'],
  ['ID', 'string'],
  ['Boolean', 'boolean'],
  ['Int', 'number'],
  ['Float', 'number'],
]);

export function plainTypeOf(type: GraphQLOutputType): string | undefined {
  return PLAIN_TYPES.get(String(getNullableType(type)));
}

/** `shapes` holds the shape of each type that the field can return, and of its own type. */
export function valueShapeOf(type: GraphQLOutputType, shapes: ReadonlyMap<string, ObjectShape>): ValueShape {
  const nonNull = isNonNullType(type);
  const inner = isNonNullType(type) ? type.ofType : type;
  if (isListType(inner)) return { kind: 'list', nonNull, item: valueShapeOf(inner.ofType, shapes) };
  if (isLeafType(inner)) return { kind: 'leaf', nonNull, read: leafReader(inner) };

  const shape = shapes.get(inner.name) ?? emptyShape(inner.name);
  return isObjectType(inner)
    ? { kind: 'object', nonNull, shape }
    : { kind: 'abstract', nonNull, byType: shapes, common: shape };
}
