// Not a library's parser: with the leniency and the line counts needed here, that took a third of an import's time.

export interface CsvRecord {
  readonly cells: string[];
  /** Where the next record begins. */
  readonly end: number;
}

/**
 * The record that begins at `start`, by RFC 4180 and with what people type besides: spaces around a cell are dropped,
 * and a quote is plain text unless it wraps the whole cell. It is `unfinished` until its line break has come, and
 * `broken` if a quote that spans lines ends in the middle of a cell.
 */
export function recordAt(text: string, start: number, delimiter: string): CsvRecord | 'unfinished' | 'broken' {
  const cells: string[] = [];
  let lineEnd = text.indexOf('\n', start);
  const cellEnd = (from: number): number => {
    let at = from;
    while (at < lineEnd && text[at] !== delimiter) at++;
    return at;
  };

  for (let at = start; lineEnd !== -1;) {
    while (text[at] === ' ') at++;
    const closing = text[at] === '"' ? closingQuote(text, at) : undefined;
    if (closing === -1) break;
    const spansLines = closing !== undefined && closing > lineEnd;
    if (spansLines && (lineEnd = text.indexOf('\n', closing)) === -1) break;

    const end = cellEnd(closing ?? at);
    if (closing !== undefined && text.slice(closing + 1, end).trim() === '') {
      cells.push(text.slice(at + 1, closing).replaceAll('""', '"'));
    } else if (spansLines) return 'broken';
    else cells.push(text.slice(at, end).trim());

    if (end === lineEnd) return { cells, end: end + 1 };
    at = end + 1;
  }
  return 'unfinished';
}

function closingQuote(text: string, opening: number): number {
  let at = text.indexOf('"', opening + 1);
  while (at !== -1 && text[at + 1] === '"') at = text.indexOf('"', at + 2);
  return at;
}
