import { isRecord, type JsonRecord } from '../json.js';
import type { FetchSelectionSet, Place } from '../planner/plan.js';
import type { ResultExtras } from './result-extras.js';

export type Path = readonly (string | number)[];

/** An error from a fetch, before it has a place in the client's response. */
export interface FetchError {
  readonly message: string;
  readonly extensions: JsonRecord;
}

/** An error, and the rest of its path below the place where it is kept. */
export interface PlacedError {
  readonly error: FetchError;
  readonly below: Path;
}

/**
 * Stands in the fetched data where a null has a reason. Errors thus travel with the data, and come out at every
 * position that it has in the response, under the client's own names.
 */
export class FieldError {
  constructor(
    readonly errors: readonly PlacedError[],
    /** The value was lost along with a sibling that failed, and is not itself at fault. */
    readonly isCollateral = false,
  ) {}

  static of(errors: readonly FetchError[], isCollateral = false): FieldError {
    return new FieldError(
      errors.map((error) => ({ error, below: [] })),
      isCollateral,
    );
  }

  /** This error, added to whatever is in its place already. */
  over(existing: unknown): FieldError {
    if (!(existing instanceof FieldError) || existing.isCollateral) return this;
    if (this.isCollateral) return existing;
    const added = this.errors.filter(({ error }) => !existing.errors.some((placed) => placed.error === error));
    return new FieldError([...existing.errors, ...added]);
  }
}

/** The data of one request, as the subgraphs have given it so far. */
export class FetchedData {
  readonly data: JsonRecord = {};
  /** Errors that belong to no field. */
  unplaced: FetchError[] | undefined = undefined;
  /** Errors that came along with a value, by the object that holds it. Each path starts with the value's key. */
  besideValues: Map<JsonRecord, PlacedError[]> | undefined = undefined;
  extras: ResultExtras | undefined = undefined;

  addUnplaced(errors: readonly FetchError[]): void {
    this.unplaced = [...new Set([...(this.unplaced ?? []), ...errors])];
  }

  /** Follows an error's path down from `object`, and leaves it at the null where the subgraph stopped. */
  placeError(object: JsonRecord, path: Path, error: FetchError): void {
    let container: Record<string | number, unknown> = object;
    let holder = { object, at: 0 };
    for (const [at, key] of path.entries()) {
      if (key in Object.prototype || Array.isArray(container) !== (typeof key === 'number')) break;
      if (Array.isArray(container) && !(key in container)) break;
      if (isRecord(container)) holder = { object: container, at };

      const value = container[key];
      if (value == null || value instanceof FieldError) {
        container[key] = new FieldError([{ error, below: path.slice(at + 1) }]).over(value);
        return;
      }
      if (!isRecord(value) && !Array.isArray(value)) break;
      container = value as typeof container;
    }

    const besideValues = (this.besideValues ??= new Map<JsonRecord, PlacedError[]>());
    const known = besideValues.get(holder.object) ?? [];
    if (!known.some((placed) => placed.error === error))
      besideValues.set(holder.object, [...known, { error, below: path.slice(holder.at) }]);
  }
}

/** The object that holds each object, and the place of that parent. */
export type Parents = Map<JsonRecord, { readonly object: JsonRecord; readonly place: Place }>;

/** The objects at a place. `parents`, if given, is filled in for them and for their ancestors. */
export function objectsAt(
  place: Place,
  root: JsonRecord,
  parents?: Parents,
  known?: Map<Place, JsonRecord[]>,
): JsonRecord[] {
  const key = place.path[place.path.length - 1];
  if (key === undefined) return [root];
  // Where paths part and meet again, each place is walked once.
  if (place.parents.length > 1) known ??= new Map();

  const found: JsonRecord[] = [];
  for (const { place: above, types } of place.parents) {
    const objects = known?.get(above) ?? objectsAt(above, root, parents, known);
    known?.set(above, objects);
    for (const object of objects) {
      const from = found.length;
      if (isOfType(object, types)) addObjects(object[key], found);
      if (parents) for (const child of found.slice(from)) parents.set(child, { object, place: above });
    }
  }
  return place.parents.length > 1 ? [...new Set(found)] : found;
}

export function addObjects(value: unknown, found: JsonRecord[]): JsonRecord[] {
  if (Array.isArray(value)) for (const item of value) addObjects(item, found);
  else if (isRecord(value)) found.push(value);
  return found;
}

/** An object has no `__typename` where only one type is possible, or where its type is not known yet. It then counts as any. */
export function isOfType(object: JsonRecord, types: ReadonlySet<string> | undefined): boolean {
  return types === undefined || typeof object.__typename !== 'string' || types.has(object.__typename);
}

/** Puts `error` wherever a selection set should have brought a value and there is none. Tells whether there was such a place. */
export function failMissing(object: JsonRecord, set: FetchSelectionSet, error: FieldError, isTop = true): boolean {
  let found = false;
  for (const { key, name, types, selectionSet } of set.fields) {
    if (!isOfType(object, types) || (name === '__typename' && !isTop)) continue;
    if (object[key] === undefined) {
      object[key] = error;
      found = true;
    } else if (selectionSet) {
      for (const child of addObjects(object[key], [])) found = failMissing(child, selectionSet, error, false) || found;
    }
  }
  return found;
}

const LISTS_DIFFER = FieldError.of([
  {
    message: 'The subgraphs that share this field returned lists of different lengths.',
    extensions: { code: 'SUBGRAPH_INVALID_REPLY' },
  },
]);

/** Adds a field to `target`, which takes over the objects in it. */
export function mergeField(target: JsonRecord, key: string, incoming: unknown): void {
  const existing = target[key];
  if (existing === undefined) target[key] = incoming;
  else if (existing !== incoming && key !== '__proto__') target[key] = merged(existing, incoming);
}

// A null in place of an object wins, in whichever order the two arrive: it means that a non-null field inside failed.
function merged(existing: unknown, incoming: unknown): unknown {
  if (existing === incoming) return existing;
  if (existing instanceof FieldError) return typeof incoming === 'object' ? existing : incoming;
  if (existing === null && typeof incoming === 'object') return null;
  if (isRecord(existing) && isRecord(incoming)) {
    for (const key in incoming) mergeField(existing, key, incoming[key]);
    return existing;
  }
  if (Array.isArray(existing) && Array.isArray(incoming)) {
    if (existing.length === incoming.length) return existing.map((item, index) => merged(item, incoming[index]));
    // Objects are matched by position, so neither list can be trusted to complete the other.
    if (addObjects([existing, incoming], []).length > 0) return LISTS_DIFFER;
  }
  return incoming;
}

export function copyOf<T>(value: T): T {
  if (Array.isArray(value)) return value.map(copyOf) as T;
  if (!isRecord(value)) return value;
  const copy: JsonRecord = { ...value };
  for (const key in copy) {
    if (typeof copy[key] === 'object') copy[key] = copyOf(copy[key]);
  }
  return copy as T;
}
