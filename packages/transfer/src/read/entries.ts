import { ConfigError, UsageError } from '@braid/runtime';
import type { ColumnNames } from './column-names.js';
import { readCsv } from './csv.js';
import { readJsonLists, readJsonRows } from './json.js';
import { rejectTextFormat } from './other-formats.js';
import type { Entry, Source } from './source.js';

const HEAD_LENGTH = 16 * 1024;
const JSON_START = /^\s*(\{\s*["'}]|\[\s*[{[\]"\d])/;
const WRAPPED_JSON = /^\s*(```|\/\/|\/\*).*\n\s*[{[]/;

interface Reading {
  /** The columns of each kind that can be imported. */
  readonly kinds: ReadonlyMap<string, ColumnNames>;
  /** The one kind that the file holds, unless it names its own. */
  readonly as: string | undefined;
  didIgnoreList(name: string): void;
}

/** The rows of a file. Its content tells the format; its name is not looked at. */
export async function readEntries(source: Source, reading: Reading): Promise<AsyncIterable<Entry>> {
  const kinds = [...reading.kinds.keys()];
  const head = await source.text.peek(HEAD_LENGTH);
  if (head.trim() === '') throw new ConfigError(`${source.name} is empty.`);
  rejectTextFormat(head.slice(0, HEAD_LENGTH), source.name);
  const wrapper = WRAPPED_JSON.exec(head)?.[1];
  if (wrapper)
    throw new ConfigError(`${source.name} begins with ${wrapper}, which JSON does not allow. Remove that line.`);

  if (reading.as === undefined) {
    if (/^\s*\{/.test(head)) return readJsonLists(source, kinds, reading.didIgnoreList);
    throw new UsageError(`Say what ${source.name} holds: add --as ${kinds.join('|')}.`);
  }
  const kind = plainKind(reading.as, kinds);
  return JSON_START.test(head) ? readJsonRows(source, kind) : readCsv(source, kind, reading.kinds.get(kind)!);
}

function plainKind(given: string, kinds: readonly string[]): string {
  const kind = kinds.find((known) => known === given.toLowerCase());
  if (!kind) throw new UsageError(`--as is "${given}". Use one of ${kinds.join(', ')}.`);
  return kind;
}
