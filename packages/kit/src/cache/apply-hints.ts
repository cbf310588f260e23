import { defaultFieldResolver, getNamedType, isAbstractType, isIntrospectionType, isObjectType } from 'graphql';
import type { GraphQLField, GraphQLFieldResolver, GraphQLNamedType, GraphQLResolveInfo, GraphQLSchema } from 'graphql';
import type { CacheTags, TypeCacheHints } from './hints.js';
import { TAG_COLLECTOR, type TagCollector } from './tag-collector.js';

type Args = Record<string, unknown>;
type Context = { readonly [TAG_COLLECTOR]?: TagCollector | undefined };
type Field = GraphQLField<unknown, Context, Args>;
type Resolver = GraphQLFieldResolver<unknown, Context, Args>;
type FieldHint = (model: unknown, args: Args, result: unknown) => CacheTags;

interface Hints extends Omit<TypeCacheHints<unknown, Args>, 'fields'> {
  readonly fields?: Readonly<Record<string, FieldHint>>;
}

/**
 * Wraps the resolvers of `schema` so that they record cache tags in the operation's collector. Plain scalar fields are
 * not wrapped.
 */
export function applyCacheHints(schema: GraphQLSchema, cacheHints: object): void {
  const hints = new Map<string, Hints>(Object.entries(cacheHints));
  for (const [name, { plain = [], fields = {} }] of hints) checkNames(schema, name, [...plain, ...Object.keys(fields)]);

  const uncached = [schema.getMutationType(), schema.getSubscriptionType()];
  for (const type of Object.values(schema.getTypeMap())) {
    if (!isObjectType(type) || isIntrospectionType(type) || uncached.includes(type)) continue;
    const { plain = [], fields = {} } = hints.get(type.name) ?? {};

    for (const field of Object.values<Field>(type.getFields())) {
      const hint = Object.hasOwn(fields, field.name) ? fields[field.name] : undefined;
      if (field.name === '_entities') field.resolve = collectingEntitiesResolver(field, hints);
      else if (hint || plain.includes(field.name)) field.resolve = collectingResolver(field, hint, hints);
      else field.resolve = privateResolver(field);
    }
  }
}

function checkNames(schema: GraphQLSchema, typeName: string, fieldNames: readonly string[]): void {
  const type = schema.getType(typeName);
  const unknown = isObjectType(type) ? fieldNames.find((name) => !(name in type.getFields())) : '';
  if (unknown === undefined) return;
  throw new Error(`The cache hints name ${typeName}${unknown && `.${unknown}`}, which the schema does not have.`);
}

function privateResolver({ resolve = defaultFieldResolver }: Field): Resolver {
  return (model, args, context, info) => {
    context[TAG_COLLECTOR]?.read(info.path, null);
    return resolve(model, args, context, info);
  };
}

function collectingResolver(
  field: Field,
  hint: FieldHint | undefined,
  hints: Map<string, Hints>,
): Resolver | undefined {
  const { resolve = defaultFieldResolver } = field;
  const returned = getNamedType(field.type);
  const returnsTagged = isAbstractType(returned) || hints.get(returned.name)?.object !== undefined;
  if (!hint && !returnsTagged) return field.resolve;

  return (model, args, context, info) => {
    const collector = context[TAG_COLLECTOR];
    const result = resolve(model, args, context, info);
    if (!collector || collector.isPrivate) return result;

    const collectObjects = (value: unknown): void => {
      if (Array.isArray(value)) return value.forEach(collectObjects);
      // The value of a promise inside a list cannot be tagged here, so the response becomes private.
      if (value instanceof Promise) return collector.read(info.path, null);
      if (value != null) collector.read(info.path, tagsOf(hints, typeNameOf(returned, value, context, info), value));
    };
    return after(result, (value) => {
      if (hint) collector.read(info.path, hint(model, args, value));
      if (returnsTagged) collectObjects(value);
    });
  };
}

function collectingEntitiesResolver({ resolve = defaultFieldResolver }: Field, hints: Map<string, Hints>): Resolver {
  return (model, args, context, info) => {
    const collector = context[TAG_COLLECTOR];
    const entities = resolve(model, args, context, info) as unknown[];
    if (!collector) return entities;

    collector.beginEntities(info.path.key as string, entities.length);
    return (args.representations as { __typename: string }[]).map((key, index) =>
      after(entities[index], (entity) => {
        const tags = entity ? tagsOf(hints, key.__typename, entity) : hints.get(key.__typename)?.missing?.(key);
        collector.read({ prev: info.path, key: index, typename: undefined }, tags ?? null);
      }),
    );
  };
}

function tagsOf(hints: Map<string, Hints>, typeName: unknown, model: unknown): CacheTags {
  const ofType = typeof typeName === 'string' ? hints.get(typeName) : undefined;
  if (!ofType) return null;
  return ofType.object ? ofType.object(model) : [];
}

function typeNameOf(type: GraphQLNamedType, value: unknown, context: Context, info: GraphQLResolveInfo): unknown {
  if (!isAbstractType(type)) return type.name;
  return type.resolveType?.(value, context, info, type) ?? (value as { __typename?: string }).__typename;
}

/** Calls `note` with the value of `result`, and returns it. A synchronous result stays synchronous. */
function after(result: unknown, note: (value: unknown) => void): unknown {
  const pass = (value: unknown) => (note(value), value);
  return result instanceof Promise ? result.then(pass) : pass(result);
}
