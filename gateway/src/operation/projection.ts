import {
  getNullableType,
  isEnumType,
  isLeafType,
  isListType,
  isNonNullType,
  isObjectType,
  isSpecifiedScalarType,
  type FieldNode,
  type GraphQLLeafType,
  type GraphQLOutputType,
} from 'graphql';
import { ExactNumber } from '../json.js';
import type { DeferredFragment } from './selection.js';

/** How the data that subgraphs returned for one object becomes the client's object. */
export interface ObjectProjection {
  readonly typeName: string;
  readonly fields: FieldProjection[];
  readonly deferred: DeferredProjection[];
  /** The key of a field that the client did not ask for, whose absence shows that the entity is gone. */
  existenceCheck: string | undefined;
}

/** A deferred fragment. Its projection has all of the fragment's fields, even those that were delivered earlier. */
export interface DeferredProjection {
  readonly fragment: DeferredFragment;
  readonly projection: ObjectProjection;
}

export interface FieldProjection {
  /** The client's response key. */
  readonly key: string;
  /** The response key in the fetched data. */
  readonly source: string;
  /** What `typeof` says of a value that can be passed on as it is. */
  readonly plain: string | undefined;
  readonly value: ValueProjection;
  readonly nodes: readonly FieldNode[];
}

/** Gives the client's value for a subgraph's, or undefined if the type has no such value. */
export type LeafReader = (value: unknown) => unknown;

/** The projection for each type that a field can return, and for the field's own type. */
export type ProjectionsByType = ReadonlyMap<string, ObjectProjection>;

export type ValueProjection = { readonly nonNull: boolean } & (
  | { readonly kind: 'leaf'; readonly type: GraphQLLeafType; readonly read: LeafReader }
  | { readonly kind: 'list'; readonly item: ValueProjection }
  | { readonly kind: 'object'; readonly projection: ObjectProjection }
  // `common` serves an `@interfaceObject`, whose subgraph does not know the object's type.
  | { readonly kind: 'abstract'; readonly byType: ProjectionsByType; readonly common: ObjectProjection }
  | { readonly kind: 'typename'; readonly name: string | undefined }
  | { readonly kind: 'introspection' }
  | { readonly kind: 'denied' }
);

const PLAIN_TYPES = new Map([
  ['String', 'string'],
  ['ID', 'string'],
  ['Boolean', 'boolean'],
  ['Int', 'number'],
  ['Float', 'number'],
]);

export function emptyProjection(typeName: string): ObjectProjection {
  return { typeName, fields: [], deferred: [], existenceCheck: undefined };
}

export function plainTypeOf(type: GraphQLOutputType): string | undefined {
  return PLAIN_TYPES.get(String(getNullableType(type)));
}

export function valueProjectionOf(type: GraphQLOutputType, byType: ProjectionsByType | undefined): ValueProjection {
  const nonNull = isNonNullType(type);
  const inner = isNonNullType(type) ? type.ofType : type;
  if (isListType(inner)) return { kind: 'list', nonNull, item: valueProjectionOf(inner.ofType, byType) };
  if (isLeafType(inner)) return { kind: 'leaf', nonNull, type: inner, read: leafReader(inner) };

  const projection = byType?.get(inner.name) ?? emptyProjection(inner.name);
  return isObjectType(inner)
    ? { kind: 'object', nonNull, projection }
    : { kind: 'abstract', nonNull, byType: byType ?? new Map(), common: projection };
}

const untouched: LeafReader = (value) => value;

function leafReader(type: GraphQLLeafType): LeafReader {
  // A subgraph may return a value that is `@inaccessible`.
  if (isEnumType(type)) return (value) => (typeof value === 'string' && type.getValue(value) ? value : undefined);
  if (!isSpecifiedScalarType(type)) return untouched;
  return (value) => {
    try {
      return type.serialize(value instanceof ExactNumber ? value.digits : value);
    } catch {
      return undefined;
    }
  };
}
