import type { GraphQLSchema } from 'graphql';
import { parseJson, stringifyJson } from '../json/exact.js';
import { isRecord, type JsonRecord } from '../json/record.js';
import { isPlainText } from '../json/string.js';
import type { Input } from '../prepare/plan/fetches.js';
import type { Step } from '../prepare/plan/step.js';
import { Failure } from './data/failure.js';
import { applyRewrites } from './data/rewrite.js';
import { isOfType } from './data/walk.js';

interface InputField {
  readonly name: string;
  /** The name as JSON, with its colon. */
  readonly label: string;
  readonly source: string;
  readonly inputs: readonly Input[] | undefined;
}

/** A value that a representation should hold, but whose own fetch failed. Null is sent in its place. */
export interface FailedInput {
  readonly name: string;
  readonly failure: Failure;
}

const fieldsByType = new WeakMap<readonly Input[], Map<unknown, InputField[]>>();

/** Writes the representations of one step's objects as JSON. */
export class Representer {
  /** The inputs that had failed, of the objects since this was last emptied. */
  readonly failed: FailedInput[] = [];
  // Most lists are of one type whose key is one string. Then all that comes before that string is written once.
  #typename = '';
  #key: string | undefined = undefined;
  /** All that stands before the last plain key in its representation. */
  start = '';

  constructor(
    private readonly schema: GraphQLSchema,
    private readonly step: Step,
  ) {}

  /** The object's key, if that is one string that needs no escaping and all that is sent of it. */
  plainKey(object: JsonRecord): string | undefined {
    const typename = object.__typename;
    if (typeof typename !== 'string') return undefined;
    if (typename !== this.#typename) this.#turnTo(typename);
    const key = this.#key === undefined ? undefined : object[this.#key];
    return typeof key === 'string' && isPlainText(key) ? key : undefined;
  }

  /** There is none for an object of another type, or one that an earlier fetch did not find. */
  represent(object: JsonRecord): string | undefined {
    if (typeof object.__typename !== 'string') return undefined;
    const { schema, step } = this;
    const text = writeObject(schema, step.inputs ?? [], object, this.failed, undefined);
    if (text === undefined || text === '{}') return undefined;
    if (step.inputRewrites.length === 0) return text;

    const representation = parseJson(text);
    applyRewrites(schema, step.inputRewrites, representation);
    return stringifyJson(representation);
  }

  #turnTo(typename: string): void {
    const [first, key, ...more] = fieldsFor(this.schema, this.step.inputs ?? [], typename);
    const isPlain = first?.source === '__typename' && more.length === 0 && this.step.inputRewrites.length === 0;
    this.#typename = typename;
    this.#key = isPlain ? key?.source : undefined;
    // `join` gives a flat string, which is quicker to copy than one made with `+`.
    this.start = ['{"__typename":', JSON.stringify(typename), ',', key?.label, '"'].join('');
  }
}

function writeObject(
  schema: GraphQLSchema,
  inputs: readonly Input[],
  object: JsonRecord,
  failed: FailedInput[],
  top: string | undefined,
): string | undefined {
  let text = '';
  for (const field of fieldsFor(schema, inputs, object.__typename)) {
    const value = object[field.source];
    if (value === undefined) return undefined;
    text += (text === '' ? '' : ',') + field.label + writeValue(schema, field.inputs, value, failed, top ?? field.name);
  }
  return `{${text}}`;
}

function writeValue(
  schema: GraphQLSchema,
  inputs: readonly Input[] | undefined,
  value: unknown,
  failed: FailedInput[],
  top: string,
): string {
  if (typeof value === 'string' && isPlainText(value)) return `"${value}"`;
  if (value instanceof Failure) {
    failed.push({ name: top, failure: value });
    return 'null';
  }
  if (Array.isArray(value)) return `[${value.map((item) => writeValue(schema, inputs, item, failed, top)).join()}]`;
  return inputs && isRecord(value) ? (writeObject(schema, inputs, value, failed, top) ?? 'null') : stringifyJson(value);
}

function fieldsFor(schema: GraphQLSchema, inputs: readonly Input[], typename: unknown): readonly InputField[] {
  const byType = fieldsByType.get(inputs);
  const known = byType?.get(typename);
  if (known) return known;

  const fields = new Map<string, InputField>();
  const add = (input: Input): void => {
    if (input.kind === 'fragment')
      return input.on === '' || isOfType(schema, typename, input.on) ? input.inputs.forEach(add) : undefined;
    const { name, source } = input;
    const inner = input.inputs && [...(fields.get(name)?.inputs ?? []), ...input.inputs];
    fields.set(name, { name, source, label: `"${name}":`, inputs: inner });
  };
  inputs.forEach(add);

  const list = [...fields.values()];
  // A subgraph could send any number of made-up names, so only real ones are remembered.
  if (typename === undefined || schema.getType(String(typename))) {
    fieldsByType.set(inputs, (byType ?? new Map()).set(typename, list));
  }
  return list;
}
