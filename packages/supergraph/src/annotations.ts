import {
  isInputObjectType,
  isListType,
  isNonNullType,
  type Directive,
  type NamedType,
  type Schema,
  type Type,
} from '@apollo/federation-internals';

export interface Annotation<Arguments> {
  /** Such as `Post`, `Post.title` or `Query.posts(first:)`. */
  readonly coordinate: string;
  /** Coerced to the types that the directive declares. An argument that is null is absent. */
  readonly arguments: Arguments;
}

/** Every use of a linked feature's directive, under whatever name the supergraph imports it. */
export function annotationsOf<Arguments>(schema: Schema, feature: string, directive: string): Annotation<Arguments>[] {
  const name = schema.coreFeatures?.getByIdentity(feature)?.directiveNameInSchema(directive);
  const definition = name === undefined ? undefined : schema.directive(name);
  const uses: Iterable<Directive> = definition?.applications() ?? [];
  return [...uses].map((use) => ({
    coordinate: (use.parent as Partial<NamedType>).coordinate ?? '',
    arguments: coerceFields(use.arguments(), (argument) => definition?.argument(argument)?.type) as Arguments,
  }));
}

function coerceFields(fields: object, typeOf: (name: string) => Type | undefined): object {
  const given = Object.entries(fields).filter(([, value]) => value !== null);
  return Object.fromEntries(given.map(([name, value]) => [name, coerce(value, typeOf(name))]));
}

/** GraphQL lets a single value stand for a list of one, at any depth. Apollo's schema keeps values as they are written. */
function coerce(value: unknown, type: Type | undefined): unknown {
  if (value == null || !type) return value;
  if (isNonNullType(type)) return coerce(value, type.ofType);
  if (isListType(type)) return (Array.isArray(value) ? value : [value]).map((item) => coerce(item, type.ofType));
  return isInputObjectType(type) ? coerceFields(value, (name) => type.field(name)?.type) : value;
}

/** The fields that answer `node(id)`, each for the ids that start with its prefix. */
export function nodeLookupsIn(schema: Schema): Annotation<{ prefix: string }>[] {
  return annotationsOf(schema, 'https://braid.example/specs/node', 'nodeLookup');
}
