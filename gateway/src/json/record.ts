export type JsonRecord = Record<string, unknown>;

/** A plain object, as `JSON.parse` makes them: no array and no instance of a class. */
export function isRecord(value: unknown): value is JsonRecord {
  return typeof value === 'object' && value !== null && Object.getPrototypeOf(value) === Object.prototype;
}
