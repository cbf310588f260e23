import { Failure, type Fetched } from '../fetch/data/failure.js';
import { stringifyJson } from '../json/exact.js';
import type { JsonRecord } from '../json/record.js';
import { compact, isPlainText } from '../json/string.js';
import type { FieldShape, ObjectShape, ValueShape } from './shape.js';

/** A field with the text that stands before its value. */
interface Labelled extends Pick<FieldShape, 'source' | 'plain' | 'value'> {
  readonly label: string;
  readonly labelAndQuote: string;
}

const labelledFields = new WeakMap<ObjectShape, readonly Labelled[]>();

/**
 * Writes the usual reply straight to JSON, which takes about half as long as shaping it and then writing it. It gives
 * undefined on meeting an error, a null that must bubble or a deferred fragment: those are the shaper's work.
 */
export function writeReply(shape: ObjectShape, fetched: Fetched): string | undefined {
  if (fetched.unplaced || fetched.remarks) return undefined;
  const text = writeObject('{"data":', shape, fetched.data);
  return text && `${text}}`;
}

function writeObject(before: string, shape: ObjectShape, object: JsonRecord): string | undefined {
  if (shape.deferred.length > 0 || (shape.witness !== undefined && object[shape.witness] === undefined))
    return undefined;
  const fields = labelledFields.get(shape) ?? labelFields(shape);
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

function writeValue(before: string, value: ValueShape, fetched: unknown): string | undefined {
  if (value.kind === 'typename') return value.name && `${before}"${value.name}"`;
  if (value.kind === 'introspection' || value.kind === 'denied' || fetched instanceof Failure) return undefined;
  if (fetched == null) return value.nonNull ? undefined : `${before}null`;

  if (value.kind === 'leaf') {
    const leaf = value.read(fetched);
    if (typeof leaf === 'string' && isPlainText(leaf)) return `${before}"${leaf}"`;
    return leaf == null ? undefined : before + stringifyJson(leaf);
  }
  if (value.kind === 'list') return Array.isArray(fetched) ? writeList(before, value.item, fetched) : undefined;
  if (typeof fetched !== 'object' || Array.isArray(fetched)) return undefined;
  const object = fetched as JsonRecord;
  const shape = value.kind === 'object' ? value.shape : value.byType.get(object.__typename as string);
  return shape && writeObject(before, shape, object);
}

function writeList(before: string, item: ValueShape, list: readonly unknown[]): string | undefined {
  if (list.length === 0) return `${before}[]`;
  let text: string | undefined = before;
  for (let index = 0; index < list.length && text !== undefined; index++)
    text = writeValue(text + (index === 0 ? '[' : ','), item, list[index]);
  return text && `${text}]`;
}

function labelFields(shape: ObjectShape): readonly Labelled[] {
  const fields = shape.fields.map(({ key, source, plain, value }, index) => {
    // A response key is a GraphQL name, so it needs no escaping.
    const label = `${index === 0 ? '{' : ','}"${key}":`;
    return { source, plain, value, label: compact(label), labelAndQuote: compact(`${label}"`) };
  });
  labelledFields.set(shape, fields);
  return fields;
}
