import {
  baseType,
  isInputObjectType,
  isListType,
  isNonNullType,
  type ArgumentDefinition,
  type FieldDefinition,
  type InputFieldDefinition,
  type ObjectType,
  type Schema,
} from '@apollo/federation-internals';

/** A slicing argument that clients cannot give, so that the subgraph uses its default. */
export interface HiddenSlice {
  /** How many of the first names in its path clients can see. */
  readonly visibleDepth: number;
  readonly size: number | undefined;
}

type Input = ArgumentDefinition<FieldDefinition<ObjectType>> | InputFieldDefinition;

/** Of the slicing arguments of the field at `coordinate`, those that are `hidden` or lie in what is, by path. */
export function readHiddenSlices(
  schema: Schema,
  hidden: ReadonlySet<string>,
  coordinate: string,
  paths: readonly string[],
): Record<string, HiddenSlice> {
  const field = schema.elementByCoordinate(coordinate) as FieldDefinition<ObjectType>;
  const slices: [string, HiddenSlice][] = [];
  for (const path of paths) {
    const inputs = inputsAlong(field, path);
    const visibleDepth = inputs.findIndex((input) => hidden.has(input.coordinate));
    if (visibleDepth >= 0) slices.push([path, { visibleDepth, size: defaultSizeOf(inputs.slice(visibleDepth)) }]);
  }
  return Object.fromEntries(slices);
}

function inputsAlong(field: FieldDefinition<ObjectType>, path: string): Input[] {
  const [name = '', ...inner] = path.split('.');
  const inputs: Input[] = [];
  let input: Input | undefined = field.argument(name);
  while (input?.type) {
    inputs.push(input);
    const type = baseType(input.type);
    input = isInputObjectType(type) ? type.field(inner.shift() ?? '') : undefined;
  }
  return inputs;
}

function defaultSizeOf(inputs: readonly Input[]): number | undefined {
  let value: unknown = {};
  for (const { name, defaultValue } of inputs) {
    const given = (value as Record<string, unknown>)[name];
    value = given === undefined ? defaultValue : given;
    if (value == null) return undefined;
  }
  if (Array.isArray(value)) return value.length;
  const type = inputs.at(-1)?.type;
  // GraphQL takes a single value for a list of one.
  if (type && isListType(isNonNullType(type) ? type.ofType : type)) return 1;
  return typeof value === 'number' ? value : undefined;
}
