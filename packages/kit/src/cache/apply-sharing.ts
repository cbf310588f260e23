import { defaultFieldResolver, getNamedType, isAbstractType, isIntrospectionType, isObjectType } from 'graphql';
import type { GraphQLField, GraphQLFieldResolver, GraphQLNamedType, GraphQLResolveInfo, GraphQLSchema } from 'graphql';
import { LEDGER, type Ledger } from './ledger.js';
import type { Tags, TypeSharing } from './sharing.js';

type Args = Record<string, unknown>;
type Context = { readonly [LEDGER]?: Ledger | undefined };
type Field = GraphQLField<unknown, Context, Args>;
type Resolver = GraphQLFieldResolver<unknown, Context, Args>;
type FieldRule = (model: unknown, args: Args, result: unknown) => Tags;

interface Rules extends Omit<TypeSharing<unknown, Args>, 'fields'> {
  readonly fields?: Readonly<Record<string, FieldRule>>;
}

/** Makes the resolvers of `schema` note in each operation's ledger what they read. Plain scalars are left as they are. */
export function applySharing(schema: GraphQLSchema, sharing: object): void {
  const rules = new Map<string, Rules>(Object.entries(sharing));
  for (const [name, { plain = [], fields = {} }] of rules) checkNames(schema, name, [...plain, ...Object.keys(fields)]);

  const uncached = [schema.getMutationType(), schema.getSubscriptionType()];
  for (const type of Object.values(schema.getTypeMap())) {
    if (!isObjectType(type) || isIntrospectionType(type) || uncached.includes(type)) continue;
    const { plain = [], fields = {} } = rules.get(type.name) ?? {};

    for (const field of Object.values<Field>(type.getFields())) {
      const rule = Object.hasOwn(fields, field.name) ? fields[field.name] : undefined;
      if (field.name === '_entities') field.resolve = notingEntities(field, rules);
      else if (rule || plain.includes(field.name)) field.resolve = noting(field, rule, rules);
      else field.resolve = makingPrivate(field);
    }
  }
}

function checkNames(schema: GraphQLSchema, typeName: string, fieldNames: readonly string[]): void {
  const type = schema.getType(typeName);
  const unknown = isObjectType(type) ? fieldNames.find((name) => !(name in type.getFields())) : '';
  if (unknown === undefined) return;
  throw new Error(`The cache rules name ${typeName}${unknown && `.${unknown}`}, which the schema does not have.`);
}

function makingPrivate({ resolve = defaultFieldResolver }: Field): Resolver {
  return (model, args, context, info) => {
    context[LEDGER]?.read(info.path, null);
    return resolve(model, args, context, info);
  };
}

function noting(field: Field, rule: FieldRule | undefined, rules: Map<string, Rules>): Resolver | undefined {
  const { resolve = defaultFieldResolver } = field;
  const returned = getNamedType(field.type);
  const returnsTagged = isAbstractType(returned) || rules.get(returned.name)?.object !== undefined;
  if (!rule && !returnsTagged) return field.resolve;

  return (model, args, context, info) => {
    const ledger = context[LEDGER];
    const result = resolve(model, args, context, info);
    if (!ledger || ledger.isPrivate) return result;

    const noteObjects = (value: unknown): void => {
      if (Array.isArray(value)) return value.forEach(noteObjects);
      // A promise inside a list would be resolved out of sight.
      if (value instanceof Promise) return ledger.read(info.path, null);
      if (value != null) ledger.read(info.path, tagsOf(rules, typeNameOf(returned, value, context, info), value));
    };
    return after(result, (value) => {
      if (rule) ledger.read(info.path, rule(model, args, value));
      if (returnsTagged) noteObjects(value);
    });
  };
}

function notingEntities({ resolve = defaultFieldResolver }: Field, rules: Map<string, Rules>): Resolver {
  return (model, args, context, info) => {
    const ledger = context[LEDGER];
    const entities = resolve(model, args, context, info) as unknown[];
    if (!ledger) return entities;

    ledger.beginEntities(info.path.key as string, entities.length);
    return (args.representations as { __typename: string }[]).map((key, index) =>
      after(entities[index], (entity) => {
        const tags = entity ? tagsOf(rules, key.__typename, entity) : rules.get(key.__typename)?.missing?.(key);
        ledger.read({ prev: info.path, key: index, typename: undefined }, tags ?? null);
      }),
    );
  };
}

function tagsOf(rules: Map<string, Rules>, typeName: unknown, model: unknown): Tags {
  const ofType = typeof typeName === 'string' ? rules.get(typeName) : undefined;
  if (!ofType) return null;
  return ofType.object ? ofType.object(model) : [];
}

function typeNameOf(type: GraphQLNamedType, value: unknown, context: Context, info: GraphQLResolveInfo): unknown {
  if (!isAbstractType(type)) return type.name;
  return type.resolveType?.(value, context, info, type) ?? (value as { __typename?: string }).__typename;
}

/** Passes `result` on, and calls `note` with its value first. What is not a promise does not become one. */
function after(result: unknown, note: (value: unknown) => void): unknown {
  const pass = (value: unknown) => (note(value), value);
  return result instanceof Promise ? result.then(pass) : pass(result);
}
