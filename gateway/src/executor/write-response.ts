import { compact, isPlainText, stringifyJson, type JsonRecord } from '../json.js';
import type { FieldProjection, ObjectProjection, ValueProjection } from '../operation/projection.js';
import { FieldError, type FetchedData } from './fetched-data.js';

/** A field with the text that stands before its value. */
interface Labelled extends Pick<FieldProjection, 'source' | 'plain' | 'value'> {
  readonly label: string;
  readonly labelAndQuote: string;
}

const labelledFields = new WeakMap<ObjectProjection, readonly Labelled[]>();

/**
 * Writes the usual response straight to JSON, which takes about half as long as projecting it and then writing it. It gives
 * undefined on meeting an error, a null that must bubble or a deferred fragment: those are the projector's work.
 */
export function writeResponse(projection: ObjectProjection, fetched: FetchedData): string | undefined {
  if (fetched.unplaced || fetched.besideValues) return undefined;
  const text = writeObject('{"data":', projection, fetched.data);
  return text && `${text}}`;
}

function writeObject(before: string, projection: ObjectProjection, object: JsonRecord): string | undefined {
  if (
    projection.deferred.length > 0 ||
    (projection.existenceCheck !== undefined && object[projection.existenceCheck] === undefined)
  )
    return undefined;
  const fields = labelledFields.get(projection) ?? labelFields(projection);
  if (fields.length === 0) return `${before}{}`;

  let text: string | undefined = before;
  for (const field of fields) {
    const fetched = object[field.source];
    if (typeof fetched === 'string' && field.plain === 'string') {
      text += isPlainText(fetched) ? field.labelAndQuote + fetched + '"' : field.label + JSON.stringify(fetched);
    } else if (typeof fetched === field.plain) {
      // Only 1e999 and the like parse to a number that JSON cannot write.
      text += field.label + (fetched === Infinity || fetched === -Infinity ? 'null' : String(fetched));
    } else {
      text = writeValue(text + field.label, field.value, fetched);
      if (text === undefined) return undefined;
    }
  }
  return `${text}}`;
}

function writeValue(before: string, value: ValueProjection, fetched: unknown): string | undefined {
  if (value.kind === 'typename') return value.name && `${before}"${value.name}"`;
  if (value.kind === 'introspection' || value.kind === 'denied' || fetched instanceof FieldError) return undefined;
  if (fetched == null) return value.nonNull ? undefined : `${before}null`;

  if (value.kind === 'leaf') {
    const leaf = value.read(fetched);
    if (typeof leaf === 'string' && isPlainText(leaf)) return `${before}"${leaf}"`;
    return leaf == null ? undefined : before + stringifyJson(leaf);
  }
  if (value.kind === 'list') return Array.isArray(fetched) ? writeList(before, value.item, fetched) : undefined;
  if (typeof fetched !== 'object' || Array.isArray(fetched)) return undefined;
  const object = fetched as JsonRecord;
  const projection = value.kind === 'object' ? value.projection : value.byType.get(object.__typename as string);
  return projection && writeObject(before, projection, object);
}

function writeList(before: string, item: ValueProjection, list: readonly unknown[]): string | undefined {
  if (list.length === 0) return `${before}[]`;
  let text: string | undefined = before;
  for (let index = 0; index < list.length && text !== undefined; index++)
    text = writeValue(text + (index === 0 ? '[' : ','), item, list[index]);
  return text && `${text}]`;
}

function labelFields(projection: ObjectProjection): readonly Labelled[] {
  const fields = projection.fields.map(({ key, source, plain, value }, index) => {
    // A response key is a GraphQL name, so it needs no escaping.
    const label = `${index === 0 ? '{' : ','}"${key}":`;
    return { source, plain, value, label: compact(label), labelAndQuote: compact(`${label}"`) };
  });
  labelledFields.set(projection, fields);
  return fields;
}
