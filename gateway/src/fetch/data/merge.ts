import { isRecord, type JsonRecord } from '../../json/record.js';
import { Failure } from './failure.js';

/** Adds the fields of `source` to `target`, which takes over the objects in them. */
export function mergeInto(target: JsonRecord, source: JsonRecord): void {
  for (const key in source) {
    const existing = target[key];
    const incoming = source[key];
    if (existing === undefined) target[key] = incoming;
    else if (existing !== incoming && key !== '__proto__') target[key] = merged(existing, incoming);
  }
}

// A null in place of an object wins, in whichever order the two arrive: it means that a non-null field inside failed.
function merged(existing: unknown, incoming: unknown): unknown {
  if (existing === incoming) return existing;
  if (existing instanceof Failure) return typeof incoming === 'object' ? existing : incoming;
  if (existing === null && typeof incoming === 'object') return null;
  if (isRecord(existing) && isRecord(incoming)) {
    mergeInto(existing, incoming);
    return existing;
  }
  if (Array.isArray(existing) && Array.isArray(incoming) && existing.length === incoming.length) {
    return existing.map((item, index) => merged(item, incoming[index]));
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
