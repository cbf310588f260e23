import { ConfigError, UsageError } from '@braid/runtime';
import { plainName } from './column-names.js';
import { JsonScanner } from './json-scanner.js';
import type { Entry, Source } from './source.js';

/** Reads one kind: a list, or one object after another as in JSON Lines. */
export async function* readJsonRows(source: Source, kind: string): AsyncGenerator<Entry> {
  const scanner = new JsonScanner(source);
  for (let next = await scanner.peek(); next !== ''; next = await scanner.peek()) {
    if (next === '[') {
      for await (const line of scanner.members('[')) yield await readRow(scanner, kind, line);
      continue;
    }
    const row = await readRow(scanner, kind, scanner.line);
    if (row.names.some((name, index) => plainName(name) === kind && Array.isArray(row.values[index]))) {
      throw new UsageError(`${source.name} names its own lists, such as "${kind}". Leave out --as.`);
    }
    yield row;
  }
}

/** Reads an object that has a list for each kind. `didIgnore` hears of its other members. */
export async function* readJsonLists(
  source: Source,
  kinds: readonly string[],
  didIgnore: (name: string) => void,
): AsyncGenerator<Entry> {
  const scanner = new JsonScanner(source);
  let hasList = false;
  for await (const line of scanner.members('{')) {
    if ((await scanner.peek()) !== '"') throw await scanner.unexpected('a name in double quotes');
    const name = String(await scanner.value());
    await scanner.expect(':');

    const kind = kinds.find((known) => known === plainName(name));
    const isList = (await scanner.peek()) === '[';
    if (kind && !isList) throw new ConfigError(`${source.name}, line ${line}: "${name}" must be a list, in [ ].`);
    if (kind) hasList = true;
    else didIgnore(name);

    if (!isList) await scanner.value();
    else {
      for await (const line of scanner.members('[')) {
        const row = await readRow(scanner, kind ?? name, line);
        if (kind) yield row;
      }
    }
  }
  if (!hasList) {
    throw new UsageError(
      `${source.name} has no list named ${kinds.join(', ')}. If each line is a row, add --as ${kinds.join('|')}.`,
    );
  }
  if ((await scanner.peek()) !== '') throw await scanner.unexpected('the end of the file');
}

async function readRow(scanner: JsonScanner, kind: string, line: number): Promise<Entry> {
  const row = await scanner.value();
  if (typeof row !== 'object' || row === null || Array.isArray(row)) {
    return { kind, line, names: [], values: [], reason: 'must be an object, in { }' };
  }
  return { kind, line, names: Object.keys(row), values: Object.values(row) };
}
