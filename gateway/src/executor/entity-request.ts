import { isPlainText, isRecord, stringifyJson, type JsonRecord } from '../json.js';
import type { ContextValue, FetchField, Input, Representation, Step } from '../planner/plan.js';
import type { Joins } from '../supergraph/joins.js';
import { entitiesIn, type FetchContext, type Result } from './fetch.js';
import { failMissing, FieldError, isOfType, type Parents } from './fetched-data.js';
import { mergeEntities, mergeFailure, type TargetedList, type Targets } from './merge-results.js';
import { listKey } from './request-body.js';

interface IndexedList extends TargetedList {
  /**
   * The place of each entity, by its representation. Hashing those is slow, so one that is `start`, a plain key and
   * an end goes by its key. No such key holds a quote, and every representation does.
   */
  readonly indexes: Map<string, number>;
  start: string | undefined;
}

const NO_CONTEXT: readonly string[] = [];

/** The entity fetches that go to one subgraph together, with each entity once. */
export class EntityRequest {
  readonly lists: IndexedList[] = [];
  readonly steps: Step[] = [];
  readonly #listsById = new Map<string | number, IndexedList>();
  /** Fields that the subgraph will work out from a null that stands for a failed input. */
  #spoiled: { object: JsonRecord; key: string; error: FieldError }[] | undefined = undefined;

  constructor(private readonly context: FetchContext) {}

  /** A deferred fetch never goes with another group's, which would then wait for it. */
  canTake(step: Step): boolean {
    const first = this.steps[0];
    return first?.subgraph === step.subgraph && first.deferGroup === step.deferGroup;
  }

  /** Tells whether any of the objects is an entity that the step fetches. A step with context values needs `parents`. */
  add(step: Step, objects: readonly JsonRecord[], parents: Parents | undefined): boolean {
    const failed: FailedInput[] = [];
    let representation: Representation | undefined;
    let writer: RepresentationWriter | undefined;
    let list: IndexedList | undefined;

    for (const object of objects) {
      const type = step.place.onlyType ?? object.__typename;
      const own = typeof type === 'string' ? step.representations?.get(type) : step.untyped;
      if (!own) {
        if (type instanceof FieldError) failMissing(object, step.selectionSet, type);
        continue;
      }
      if (own !== representation || !writer) writer = writerOf((representation = own));

      const key = writer.plainKey === undefined ? undefined : object[writer.plainKey];
      const isPlain = typeof key === 'string' && isPlainText(key);
      let name = isPlain ? key : writer.write(object, failed);
      const contextValues = parents ? this.#contextValues(step, object, parents, failed) : NO_CONTEXT;
      const isWorthSending = failed.length === 0 || this.#spoil(step, object, failed.splice(0));
      if (name === undefined || !isWorthSending) continue;

      if (!list || parents) list = this.#listFor(step, contextValues);
      const goesByKey = isPlain && writer.start === (list.start ??= writer.start);
      if (isPlain && !goesByKey) name = `${writer.start}${name}"}`;
      let index = list.indexes.get(name);
      if (index === undefined) {
        index = list.representations.push(goesByKey ? `${writer.start}${name}"}` : name) - 1;
        list.indexes.set(name, index);
      }
      const targets = list.targets[list.targets.length - 1] as Targets;
      targets.objects.push(object);
      targets.entityIndexes.push(index);
    }
    if (list) this.steps.push(step);
    return list !== undefined;
  }

  merge(result: Result, mustCopy: boolean): void {
    const { data, errors } = result;
    const { lists } = this;
    const { fetched } = this.context;
    const isOfEntity = (path: readonly unknown[]): boolean =>
      lists.some((list, at) => path[0] === listKey(at) && Number(path[1]) < list.representations.length);
    const general = errors.filter(({ path }) => !isOfEntity(path)).map(({ error }) => error);
    if (data && general.length > 0 && lists.every((_, at) => data[listKey(at)])) fetched.addUnplaced(general);

    lists.forEach((list, at) => {
      const key = listKey(at);
      const entities = entitiesIn(this.context, list, key, result);
      if (Array.isArray(entities)) {
        const own = errors.flatMap(({ error, path }) => (path[0] === key ? { error, path: path.slice(1) } : []));
        mergeEntities(fetched, list, entities, own, mustCopy);
      } else {
        for (const { step, objects } of list.targets) mergeFailure(fetched, step, objects, entities.reasons);
      }
    });

    for (const { object, key, error } of this.#spoiled ?? []) {
      fetched.extras?.dismiss(object[key]);
      object[key] = error;
    }
  }

  /** The list for a step's selection set and context values. Its last targets are the step's. */
  #listFor(step: Step, contextValues: readonly string[]): IndexedList {
    const { id } = step.selectionSet;
    const listId = contextValues.length === 0 ? id : `${id} ${contextValues.join()}`;
    let list = this.#listsById.get(listId);
    if (!list) {
      list = { step, representations: [], contextValues, targets: [], indexes: new Map(), start: undefined };
      this.#listsById.set(listId, list);
      this.lists.push(list);
    }
    if (list.targets.at(-1)?.step !== step) list.targets.push({ step, objects: [], entityIndexes: [] });
    return list;
  }

  #contextValues(step: Step, object: JsonRecord, parents: Parents, failed: FailedInput[]): string[] {
    const { joins } = this.context.supergraph;
    return step.contextValues.map((value) => writeContextValue(joins, value, object, parents, failed));
  }

  /** Passes the failure of an input on to the fields that need it. Tells whether any other field is left to fetch. */
  #spoil(step: Step, object: JsonRecord, failed: readonly FailedInput[]): boolean {
    const fields = step.selectionSet.fields.filter(({ types }) => isOfType(object, types));
    const inputsOf = ({ requires, contextArguments }: FetchField): FailedInput[] =>
      failed.filter(
        ({ of, error }) =>
          of === undefined ||
          requires.some((input) => input.key === of && errorsOfInput(input, object).includes(error)) ||
          contextArguments.some(({ value }) => value === of),
      );

    const spoiled = fields.flatMap((field) => {
      const inputs = inputsOf(field);
      const errors = new Set(inputs.flatMap(({ error }) => error.errors.map((placed) => placed.error)));
      const isCollateral = inputs.every(({ error }) => error.isCollateral);
      return inputs.length > 0 ? { field, error: FieldError.of([...errors], isCollateral) } : [];
    });
    const isAnyLeft = spoiled.length < fields.length;
    for (const { field, error } of spoiled) {
      if (isAnyLeft) (this.#spoiled ??= []).push({ object, key: field.key, error });
      else failMissing(object, { ...step.selectionSet, fields: [field] }, error);
    }
    return isAnyLeft;
  }
}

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

/** Two fields may require different parts of one object, and each fails only with its own part. */
function errorsOfInput({ key, inputs }: Input, object: JsonRecord): FieldError[] {
  const errors = object[key] === undefined ? [NOT_FOUND] : [];
  writeValue(inputs, object[key], errors);
  return errors;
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

export function mergeInputs(inputs: readonly Input[]): readonly Input[] {
  if (inputs.length < 2) return inputs;
  const merged = new Map<string, Input>();
  for (const input of inputs) {
    const known = merged.get(input.name);
    merged.set(input.name, known ? { ...known, inputs: [...known.inputs, ...input.inputs] } : input);
  }
  return [...merged.values()];
}
