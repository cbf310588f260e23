import { entitiesIn, type FetchContext } from '../fetch/exchange.js';
import type { Result } from '../fetch/result.js';
import type { JsonRecord } from '../json/record.js';
import { isPlainText } from '../json/string.js';
import type { FetchField, Representation, Step } from '../planner/plan.js';
import { failMissing, FieldError, isOfType, type Parents } from './fetched-data.js';
import { mergeEntities, mergeFailure } from './merge-results.js';
import { writeContextValue, writerOf, type FailedInput, type RepresentationWriter } from './representations.js';
import { listKey, type EntityList, type Targets } from './request-body.js';

interface IndexedList extends EntityList {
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

    for (const { object, key, error } of this.#spoiled ?? []) object[key] = error;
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
        ({ of }) =>
          of === undefined || requires.includes(of as string) || contextArguments.some(({ value }) => value === of),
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
