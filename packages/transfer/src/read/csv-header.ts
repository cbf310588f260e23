import { ConfigError } from '@braid/runtime';
import type { ColumnNames } from './column-names.js';
import { recordAt } from './csv-record.js';
import { READS } from './other-formats.js';

const DELIMITERS = [',', ';', '\t', '|'];
const LINES_SEARCHED = 50;

export interface Header {
  readonly names: readonly string[];
  readonly delimiter: string;
  readonly line: number;
  /** Where its line begins in the text. */
  readonly offset: number;
}

/** The line that names the most columns is the header, whatever stands above it, and it tells the delimiter. */
export function findHeader(head: string, columns: ColumnNames, file: string, kind: string): Header {
  let best: { header: Header; found: Set<string | undefined> } | undefined;
  let offset = 0;
  for (const [index, text] of head.split('\n', LINES_SEARCHED).entries()) {
    for (const delimiter of DELIMITERS) {
      const names = cellsOf(text, delimiter);
      const found = new Set(names.map((name) => columns.columnOf(name)));
      found.delete(undefined);
      if (found.size > (best?.found.size ?? 0)) best = { header: { names, delimiter, line: index + 1, offset }, found };
    }
    if (columns.required.every((column) => best?.found.has(column))) return best!.header;
    offset += text.length + 1;
  }

  const needs = `A file of ${kind} needs the columns ${columns.required.join(', ')}`;
  if (!best) {
    throw new ConfigError(
      `${file} has no header in its first ${LINES_SEARCHED} lines. ${needs}. It may not be CSV: ${READS}.`,
    );
  }
  const { header, found } = best;
  const missing = columns.required.filter((column) => !found.has(column));
  throw new ConfigError(
    `${file}, line ${header.line}: the header lacks ${missing.join(' and ')}. ${needs}; check --as too.`,
  );
}

function cellsOf(line: string, delimiter: string): string[] {
  const record = recordAt(`${line}\n`, 0, delimiter);
  return typeof record === 'string' ? [] : record.cells;
}
