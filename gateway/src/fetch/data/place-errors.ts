import { isInterfaceType, type GraphQLSchema } from 'graphql';
import { isRecord, type JsonRecord } from '../../json/record.js';
import type { Output } from '../../prepare/plan/step.js';
import { Failure, type Fetched, type FetchError, type Path, type PlacedError } from './failure.js';
import { isOfType, objectsAt } from './walk.js';

/** Follows an error's path down from `object`, and leaves it at the null where the subgraph stopped. */
export function placeError(fetched: Fetched, object: JsonRecord, path: Path, error: FetchError): void {
  let container: Record<string | number, unknown> = object;
  let holder = { object, at: 0 };
  for (const [at, key] of path.entries()) {
    if (key in Object.prototype || Array.isArray(container) !== (typeof key === 'number')) break;
    if (Array.isArray(container) && !(key in container)) break;
    if (isRecord(container)) holder = { object: container, at };

    const value = container[key];
    if (value == null || value instanceof Failure) {
      container[key] = new Failure([{ error, below: path.slice(at + 1) }]).over(value);
      return;
    }
    if (!isRecord(value) && !Array.isArray(value)) break;
    container = value as typeof container;
  }

  const remarks = (fetched.remarks ??= new Map<JsonRecord, PlacedError[]>());
  const known = remarks.get(holder.object) ?? [];
  if (!known.some((placed) => placed.error === error))
    remarks.set(holder.object, [...known, { error, below: path.slice(holder.at) }]);
}

/** Puts `failure` wherever `outputs` should have brought a value and there is none. Tells whether there was such a place. */
export function failMissing(
  schema: GraphQLSchema,
  object: JsonRecord,
  outputs: readonly Output[],
  failure: Failure,
): boolean {
  let found = false;
  const typename = object.__typename;
  for (const { key, on, outputs: inner } of outputs) {
    if (!on.every((condition) => isOfType(schema, typename, condition))) continue;
    const value = object[key];
    // An interface's name, from an `@interfaceObject`, only holds the place of the type that this fetch was to bring.
    const isMissing = key === '__typename' ? isInterfaceType(schema.getType(String(value))) : value === undefined;
    if (isMissing) {
      object[key] = failure;
      found = true;
    } else if (inner.length > 0) {
      for (const child of objectsAt(schema, value, [], [])) found = failMissing(schema, child, inner, failure) || found;
    }
  }
  return found;
}
