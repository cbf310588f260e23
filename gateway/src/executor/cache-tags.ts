import { Kind, parse, type FieldNode, type OperationDefinitionNode, type ValueNode } from 'graphql';
import type { Cacheable } from '../cache/entity-cache.js';
import { ExactNumber, losesDigits, parseJson, type JsonRecord } from '../json.js';
import type { FetchField, FetchSelectionSet, Step } from '../planner/plan.js';
import type { Joins } from '../supergraph/joins.js';
import type { PathSegment, TagFormat } from '../supergraph/read-cache-tags.js';
import type { FetchContext } from './fetch.js';

/** What the supergraph says that an entry can be invalidated by. */
type SchemaTags = Pick<Cacheable, 'tags' | 'types'>;

const typesBelowSteps = new WeakMap<Step, readonly string[]>();
const reportedFormats = new WeakSet<TagFormat>();

/** Undefined if a `@cacheTag` cannot be filled in. The fetch is then not cached, as that tag could not invalidate it. */
export function schemaTagsOfRoot(context: FetchContext, step: Step): SchemaTags | undefined {
  const { joins, tagFormats } = context.supergraph;
  const { type, fields } = step.selectionSet;
  const tags = fields.flatMap((field) => {
    const formats = tagFormats.get(step.subgraph)?.get(`${type}.${field.name}`);
    return formats ? fillIn(context, step, formats, argumentsOf(field, step, context.variables)) : [];
  });
  return tags.every((tag) => tag !== undefined) ? { tags, types: [type, ...typesBelow(joins, step)] } : undefined;
}

/** The same for one entity, by its representation as JSON. */
export function schemaTagsOfEntity(context: FetchContext, step: Step, representation: string): SchemaTags | undefined {
  const { joins, tagFormats } = context.supergraph;
  const key = parseJson(representation) as JsonRecord & { __typename: string };
  // An entity that is sent under the name of an interface may be of any type that implements it.
  const types = [...new Set([key.__typename, ...joins.type(key.__typename).possibleTypes])];
  const formats = types.flatMap((type) => tagFormats.get(step.subgraph)?.get(type) ?? []);
  const tags = fillIn(context, step, formats, key);
  return tags.every((tag) => tag !== undefined) ? { tags, types: [...types, ...typesBelow(joins, step)] } : undefined;
}

function fillIn(
  { logger }: FetchContext,
  { subgraph }: Step,
  formats: readonly TagFormat[],
  values: JsonRecord,
): (string | undefined)[] {
  return formats.map((format) => {
    const texts = format.parts.map((part) => (typeof part === 'object' ? textAt(values, part) : part));
    if (!texts.includes(undefined)) return texts.join('');
    if (!reportedFormats.has(format)) {
      reportedFormats.add(format);
      logger.warn({ subgraph, format: format.text }, 'a @cacheTag names no scalar argument or key field; not caching');
    }
    return undefined;
  });
}

/** An argument that is null or left out gives no text. A key field that was not sent, a list or an object gives undefined. */
function textAt(values: JsonRecord, path: readonly PathSegment[]): string | undefined {
  let value: unknown = values;
  for (const segment of path) {
    if (Array.isArray(value)) return undefined;
    const given = Object.hasOwn(value as object, segment.name) ? (value as JsonRecord)[segment.name] : undefined;
    if (given === undefined && !('defaultValue' in segment)) return undefined;
    value = given === undefined ? segment.defaultValue : given;
    if (value == null) return '';
  }
  if (value instanceof ExactNumber) return value.digits;
  return typeof value === 'object' ? undefined : String(value);
}

/** The arguments of a root field as its subgraph reads them, before it applies their own defaults. */
function argumentsOf(field: FetchField, step: Step, given: JsonRecord): JsonRecord {
  const definitions = step.variables.map(({ definition }) => definition).join();
  const text = `query${definitions && `(${definitions})`}{${field.name}${field.arguments}}`;
  const operation = parse(text, { noLocation: true }).definitions[0] as OperationDefinitionNode;

  const variables = new Map<string, unknown>();
  step.variables.forEach(({ name, clientName }, at) => {
    const defaultValue = operation.variableDefinitions?.[at]?.defaultValue;
    const value = Object.hasOwn(given, clientName) ? given[clientName] : undefined;
    variables.set(name, value === undefined && defaultValue ? valueOf(defaultValue, variables) : value);
  });
  const nodes = (operation.selectionSet.selections[0] as FieldNode).arguments ?? [];
  return Object.fromEntries(nodes.map(({ name, value }) => [name.value, valueOf(value, variables)]));
}

/** Unlike graphql-js's `valueFromASTUntyped`, this keeps every digit of a long id. */
function valueOf(node: ValueNode, variables: ReadonlyMap<string, unknown>): unknown {
  switch (node.kind) {
    case Kind.VARIABLE:
      return variables.get(node.name.value);
    case Kind.OBJECT:
      return Object.fromEntries(node.fields.map(({ name, value }) => [name.value, valueOf(value, variables)]));
    case Kind.LIST:
      return node.values.map((item) => valueOf(item, variables));
    case Kind.INT:
    case Kind.FLOAT:
      return losesDigits(node.value) ? new ExactNumber(node.value) : Number(node.value);
    case Kind.NULL:
      return null;
    default:
      return node.value;
  }
}

/** The types of the objects that the fields of a step can return, at any depth. */
function typesBelow(joins: Joins, step: Step): readonly string[] {
  let types = typesBelowSteps.get(step);
  if (!types) {
    const sets = new Set<FetchSelectionSet>([step.selectionSet]);
    for (const { fields } of sets) for (const { selectionSet } of fields) if (selectionSet) sets.add(selectionSet);
    const below = [...sets].slice(1).flatMap(({ type }) => [...joins.possibleTypesIn(step.subgraph, type)]);
    typesBelowSteps.set(step, (types = [...new Set(below)]));
  }
  return types;
}
