import { isRecord, type JsonRecord } from '../json.js';
import type { FetchSelectionSet, Step } from '../planner/plan.js';
import type { Result, ResultError } from './fetch.js';
import {
  addObjects,
  copyOf,
  failMissing,
  FieldError,
  isOfType,
  mergeField,
  type FetchedData,
  type FetchError,
} from './fetched-data.js';
import type { EntityList } from './request-body.js';

/** The objects that one step adds fields to, and which entity of its list each is. */
export interface Targets {
  readonly step: Step;
  readonly objects: JsonRecord[];
  readonly entityIndexes: number[];
}

export interface TargetedList extends EntityList {
  readonly targets: Targets[];
}

/** Merges the result of a root fetch into each object that stands for the root. */
export function mergeRoot(fetched: FetchedData, step: Step, objects: readonly JsonRecord[], result: Result): void {
  const { data, errors } = result;
  if (step.renames.size > 0) undoAliases(step.selectionSet, data);
  objects.forEach((object, index) => {
    if (data) mergeFields(step, object, index === objects.length - 1 ? data : copyOf(data));
    if (errors.length > 0) mergeErrors(fetched, step, object, errors, data !== undefined);
  });
}

/** `errors` have paths that start with an index into `entities`. */
export function mergeEntities(
  fetched: FetchedData,
  list: TargetedList,
  entities: readonly unknown[],
  errors: readonly ResultError[],
  mustCopy: boolean,
): void {
  const errorsByIndex = errors.length > 0 ? groupByIndex(errors) : undefined;
  // The objects of one step may share what is below an entity, as later steps do the same to all of them.
  const copies = mustCopy || list.targets.length > 1;
  if (list.step.renames.size > 0) undoAliases(list.step.selectionSet, entities);

  for (const { step, objects, entityIndexes } of list.targets) {
    for (let at = 0; at < objects.length; at++) {
      const object = objects[at] as JsonRecord;
      const index = entityIndexes[at] as number;
      const entity = entities[index];
      const wasFound = isRecord(entity);
      if (wasFound) mergeFields(step, object, copies ? copyOf(entity) : entity);
      const own = errorsByIndex?.get(index);
      if (own) mergeErrors(fetched, step, object, own, wasFound);
    }
  }
}

/** Takes only the fields that the step asked for, so that one subgraph cannot replace what another has given. */
function mergeFields({ selectionSet }: Step, object: JsonRecord, source: JsonRecord): void {
  for (const { key, types } of selectionSet.fields)
    if (source[key] !== undefined && isOfType(object, types)) mergeField(object, key, source[key]);
}

/** Nothing came for these objects, for the given reasons. */
export function mergeFailure(
  fetched: FetchedData,
  step: Step,
  objects: readonly JsonRecord[],
  errors: readonly FetchError[],
): void {
  const error = FieldError.of(errors);
  const marked = objects.filter((object) => failMissing(object, step.selectionSet, error));
  if (marked.length === 0) fetched.addUnplaced(errors);
}

function mergeErrors(
  fetched: FetchedData,
  step: Step,
  object: JsonRecord,
  errors: readonly ResultError[],
  hasData: boolean,
): void {
  const general: FetchError[] = [];
  for (const { error, path } of errors) {
    const own = path.map((key) => step.renames.get(key) ?? key);
    if (step.selectionSet.fields.some(({ key }) => key === own[0])) fetched.placeError(object, own, error);
    else general.push(error);
  }

  if (general.length > 0) return mergeFailure(fetched, step, [object], general);
  const all = errors.map(({ error }) => error);
  if (!hasData) failMissing(object, step.selectionSet, FieldError.of(all, true));
}

/** Moves each value that was asked for under an alias to its key. */
function undoAliases({ fields }: FetchSelectionSet, value: unknown): void {
  const distinct = [...new Map(fields.map((field) => [field.alias, field])).values()];
  const objects = addObjects(value, []);
  for (const { alias, selectionSet } of objects.length > 0 ? distinct : []) {
    if (selectionSet)
      undoAliases(
        selectionSet,
        objects.map((object) => object[alias]),
      );
  }
  for (const { key, alias } of distinct) {
    for (const object of alias === key ? [] : objects) {
      if (!Object.hasOwn(object, alias)) continue;
      object[key] = object[alias];
      delete object[alias];
    }
  }
}

function groupByIndex(errors: readonly ResultError[]): Map<unknown, ResultError[]> {
  const groups = new Map<unknown, ResultError[]>();
  for (const { error, path } of errors) {
    const group = groups.get(path[0]) ?? [];
    groups.set(path[0], group);
    group.push({ error, path: path.slice(1) });
  }
  return groups;
}
