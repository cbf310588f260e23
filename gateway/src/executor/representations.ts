import { stringifyJson } from '../json/exact.js';
import { isRecord, type JsonRecord } from '../json/record.js';
import { isPlainText } from '../json/string.js';
import type { ContextValue, Input, Representation } from '../planner/plan.js';
import type { Joins } from '../supergraph/joins.js';
import { FieldError, type Parents } from './fetched-data.js';

/** An input whose own fetch failed, or did not find its entity. Null is sent in its place. */
export interface FailedInput {
  /** The required field's key, or the context value. A field of the entity's key has neither. */
  readonly of: string | ContextValue | undefined;
  readonly error: FieldError;
}

/** The fields of one representation, worked out once for all of its objects. */
export interface RepresentationWriter {
  /** Set where the only field is one scalar. Most are, and then all that stands before its text is `start`. */
  readonly plainKey: string | undefined;
  readonly start: string;
  /** Gives undefined for an object whose key is missing, because an earlier fetch did not find it. */
  write(object: JsonRecord, failed: FailedInput[]): string | undefined;
}

const NOT_FOUND = FieldError.of([]);
const writers = new WeakMap<Representation, RepresentationWriter>();

export function writerOf(representation: Representation): RepresentationWriter {
  let writer = writers.get(representation);
  if (writer) return writer;
  const typename = `{"__typename":${JSON.stringify(representation.typename)}`;
  const keyFields = new Set(representation.key.map(({ key }) => key));
  const inputs = mergeInputs([...representation.key, ...representation.required]);
  const [first] = inputs;
  writer = {
    plainKey: inputs.length === 1 && first?.inputs.length === 0 ? first.key : undefined,
    // `join` gives a flat string, which is quicker to copy than one made with `+`.
    start: [typename, ',"', first?.name, '":"'].join(''),
    write(object, failed) {
      let text = typename;
      for (const input of inputs) {
        const isKey = keyFields.has(input.key);
        const value = object[input.key];
        if (value === undefined && isKey) return undefined;
        const errors: FieldError[] = value === undefined ? [NOT_FOUND] : [];
        text += `,"${input.name}":${writeValue(input.inputs, value, errors)}`;
        for (const error of errors) failed.push({ of: isKey ? undefined : input.key, error });
      }
      return `${text}}`;
    },
  };
  writers.set(representation, writer);
  return writer;
}

/** The value of a `@fromContext` argument for an object, as JSON. It is null where no ancestor sets the context. */
export function writeContextValue(
  joins: Joins,
  value: ContextValue,
  object: JsonRecord,
  parents: Parents,
  failed: FailedInput[],
): string {
  const read = (inputs: readonly Input[], from: unknown, knownType?: string): unknown => {
    if (from instanceof FieldError) return void failed.push({ of: value, error: from });
    if (Array.isArray(from)) return from.map((item) => read(inputs, item) ?? null);
    if (inputs.length === 0 || !isRecord(from)) return from;
    const input = inputs.find((each) => appliesTo(each, from, knownType));
    return input && read(input.inputs, from[input.key]);
  };

  for (let parent = parents.get(object); parent; parent = parents.get(parent.object)) {
    const type = parent.place.onlyType ?? parent.object.__typename;
    if (typeof type === 'string' && joins.isComposite(type) && joins.type(type).contexts.includes(value.context))
      return stringifyJson(read(value.inputs, parent.object, type) ?? null);
  }
  return 'null';
}

function writeValue(inputs: readonly Input[], value: unknown, errors: FieldError[]): string {
  if (typeof value === 'string' && isPlainText(value)) return `"${value}"`;
  if (value instanceof FieldError) errors.push(value);
  if (value == null || value instanceof FieldError) return 'null';
  if (Array.isArray(value)) return `[${value.map((item) => writeValue(inputs, item, errors)).join()}]`;
  if (inputs.length === 0 || !isRecord(value)) return stringifyJson(value);

  const own = mergeInputs(inputs.filter((input) => input.name !== '__typename' && appliesTo(input, value)));
  // The object is an entity that the subgraph of one of its fields did not find.
  if (own.some(({ key }) => value[key] === undefined)) return 'null';
  const fields = own.map(({ name, key, inputs: below }) => `"${name}":${writeValue(below, value[key], errors)}`);
  if (value.__typename !== undefined) fields.unshift(`"__typename":${writeValue([], value.__typename, errors)}`);
  return `{${fields.join()}}`;
}

/** Where only one type is possible, objects have no `__typename`, and an input was fetched only if it applies. */
function appliesTo({ types, key }: Input, object: JsonRecord, type = object.__typename): boolean {
  return types === undefined || (typeof type === 'string' ? types.has(type) : object[key] !== undefined);
}

function mergeInputs(inputs: readonly Input[]): readonly Input[] {
  if (inputs.length < 2) return inputs;
  const merged = new Map<string, Input>();
  for (const input of inputs) {
    const known = merged.get(input.name);
    merged.set(input.name, known ? { ...known, inputs: [...known.inputs, ...input.inputs] } : input);
  }
  return [...merged.values()];
}
