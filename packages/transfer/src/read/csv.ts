import { ConfigError } from '@braid/runtime';
import type { ColumnNames } from './column-names.js';
import { findHeader } from './csv-header.js';
import { recordAt } from './csv-record.js';
import { MAX_ROW_LENGTH, type Entry, type Source } from './source.js';
import { countLineBreaks } from './text-stream.js';

const HEAD_LENGTH = 64 * 1024;

export async function* readCsv(source: Source, kind: string, columns: ColumnNames): AsyncGenerator<Entry> {
  const header = findHeader(await source.text.peek(HEAD_LENGTH), columns, source.name, kind);
  source.text.skip(header.offset);
  const width = header.names.findLastIndex((name) => name.trim() !== '') + 1;
  const names = header.names.slice(0, width).map((name, index) => name.trim() || `(column ${index + 1})`);

  let nextLine = header.line;
  for await (const records of recordsOf(source, header.delimiter, () => nextLine)) {
    for (const values of records) {
      const line = nextLine;
      nextLine += values.reduce((lines, value) => lines + countLineBreaks(value), 1);

      const filled = values.findLastIndex((value) => value.trim() !== '') + 1;
      // Files that were joined end to end repeat the header.
      const isHeader = header.names.every((name, index) => name === values[index]);
      if (filled === 0 || isHeader || (values.length === 1 && values[0] === '```')) continue;

      if (filled <= width && values.length >= width) yield { kind, line, names, values };
      else yield { kind, line, names, values, reason: widthProblem(Math.max(filled, values.length), width) };
    }
  }
}

function widthProblem(cells: number, width: number): string {
  const mend = 'Give every column a cell, and quote any value that holds a separator or a line break';
  return `has ${cells} ${cells === 1 ? 'cell' : 'cells'}, but the header has ${width}. ${mend}`;
}

/**
 * The records of each chunk. Records before a malformed one are yielded first, so `currentLine` is where the malformed
 * one begins.
 */
async function* recordsOf(source: Source, delimiter: string, currentLine: () => number): AsyncGenerator<string[][]> {
  let text = '';
  for (let isLast = false; !isLast;) {
    const piece = await source.text.read();
    isLast = piece === '';
    text += isLast ? '\n' : piece;

    const records: string[][] = [];
    let at = 0;
    let record = recordAt(text, at, delimiter);
    for (; typeof record !== 'string'; record = recordAt(text, at, delimiter)) {
      records.push(record.cells);
      at = record.end;
    }
    yield records;

    text = text.slice(at);
    if (record === 'broken' || text.length > (isLast ? 0 : MAX_ROW_LENGTH)) {
      throw new ConfigError(
        `${source.name}, line ${currentLine()}: a quoted value does not end where its cell does. ` +
          'Close the quote, and write a quote inside a value as two ("").',
      );
    }
  }
}
