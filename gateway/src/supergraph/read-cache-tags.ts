import {
  baseType,
  isInputObjectType,
  type ArgumentDefinition,
  type FieldDefinition,
  type InputFieldDefinition,
  type ObjectType,
  type Schema,
} from '@apollo/federation-internals';
import { annotationsOf } from '@braid/supergraph';

/** One name in the path of a placeholder such as `{$args.filter.id}`. */
export interface PathSegment {
  readonly name: string;
  /** The default of the argument or input field. It is read here because the API schema may hide it. */
  readonly defaultValue?: unknown;
}

/** The `format` of one `@cacheTag`. */
export interface TagFormat {
  readonly text: string;
  /** Literal text and the paths of placeholders. Undefined stands for a placeholder that names nothing. */
  readonly parts: readonly (string | readonly PathSegment[] | undefined)[];
}

/** By subgraph, and then by the coordinate of an entity type or a root field. */
export type TagFormats = ReadonlyMap<string, ReadonlyMap<string, readonly TagFormat[]>>;

interface JoinDirectiveArguments {
  graphs?: string[];
  name: string;
  args?: { format?: unknown };
}

const JOIN = 'https://specs.apollo.dev/join';
const PLACEHOLDER = /\{([^{}]*)\}/;

/** Reads `@cacheTag`, which composition writes as a `@join__directive`. */
export function readCacheTags(schema: Schema): TagFormats {
  const subgraphNames = new Map(
    annotationsOf<{ name: string }>(schema, JOIN, 'graph').map((use) => [
      use.coordinate.split('.')[1],
      use.arguments.name,
    ]),
  );
  const formats = new Map<string, Map<string, TagFormat[]>>();
  for (const { coordinate, arguments: use } of annotationsOf<JoinDirectiveArguments>(schema, JOIN, 'directive')) {
    const text = use.args?.format;
    if (use.name !== 'federation__cacheTag' || typeof text !== 'string') continue;
    const [type = '', fieldName] = coordinate.split('.');
    const field = fieldName === undefined ? undefined : (schema.type(type) as ObjectType).field(fieldName);
    const parts = text.split(PLACEHOLDER).map((piece, at) => (at % 2 === 0 ? piece : pathOf(piece, field)));
    for (const graph of use.graphs ?? []) {
      const subgraph = subgraphNames.get(graph) ?? graph;
      const own = formats.get(subgraph) ?? new Map<string, TagFormat[]>();
      formats.set(subgraph, own.set(coordinate, [...(own.get(coordinate) ?? []), { text, parts }]));
    }
  }
  return formats;
}

/** The format of a root field reads `$args`, and that of a type reads `$key`. */
function pathOf(placeholder: string, field: FieldDefinition<ObjectType> | undefined): PathSegment[] | undefined {
  const [root, ...names] = placeholder.trim().split('.');
  if (root !== (field ? '$args' : '$key') || names.length === 0) return undefined;
  if (!field) return names.map((name) => ({ name }));

  const path: PathSegment[] = [];
  let input: ArgumentDefinition<FieldDefinition<ObjectType>> | InputFieldDefinition | undefined;
  for (const name of names) {
    const holder = input?.type && baseType(input.type);
    input = holder ? (isInputObjectType(holder) ? holder.field(name) : undefined) : field.argument(name);
    if (!input) return undefined;
    path.push({ name, defaultValue: input.defaultValue });
  }
  return path;
}
