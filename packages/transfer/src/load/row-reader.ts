import { hash } from 'node:crypto';
import { checkInput } from '@braid/kit';
import { ColumnNames } from '../read/column-names.js';
import type { Entry } from '../read/entry.js';
import type { Column, Transfer } from '../transfer.js';
import { BadValue } from '../values/bad-value.js';
import { isNothing, readId, readKeyword, readList, readText } from '../values/cells.js';
import type { DateReader } from '../values/dates.js';
import type { Problem } from './problems.js';

const MOST_NAMES_KEPT = 1_000;

/** Begins the key of a row that has no id, and is known by its content. No id can begin so. */
export const CONTENT_KEY = ' ';

export type Fault = Pick<Problem, 'column' | 'value' | 'fault'>;

export interface Row {
  /** The file's id. */
  readonly key: string;
  /** Of the content as read, so it is the same however the file was saved. */
  readonly digest: string;
  /** The table's columns by SQL name. References still hold the file's ids. */
  readonly values: Record<string, unknown>;
}

/** Turns a file's entries into one service's rows, under that service's rules. */
export class RowReader {
  readonly names: ColumnNames;
  readonly ignored = new Set<string>();
  readonly #transfer: Transfer;
  readonly #dates: DateReader;
  readonly #now: string;
  readonly #columns: readonly (readonly [name: string, column: Column, sqlName: string])[];
  readonly #matched = new Map<string, string | undefined>();
  readonly #spellings = new Map<string, string>();

  constructor(transfer: Transfer, dates: DateReader, now: string) {
    this.names = new ColumnNames(transfer.columns);
    this.#transfer = transfer;
    this.#dates = dates;
    this.#now = now;
    this.#columns = Object.keys(transfer.columns)
      .sort()
      .map((name) => [name, transfer.columns[name]!, name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`)]);
  }

  /** A column's name as the file has it. */
  spellingOf(column: string): string {
    return this.#spellings.get(column) ?? column;
  }

  read(entry: Entry): Row | Fault[] {
    if (entry.fault) return [{ fault: entry.fault }];
    const faults = new Map<string, string>();
    const cells = this.#cellsOf(entry, faults);

    const key = isNothing(cells.id) ? undefined : readId(cells.id);
    if (key instanceof BadValue) faults.set('id', key.fault);
    const input: Record<string, unknown> = {};
    for (const [name, column] of this.#columns) {
      const value = this.#readCell(cells[name], column);
      if (value instanceof BadValue) faults.set(name, value.fault);
      else if (value !== undefined) input[name] = value;
      else if (column.required) faults.set(name, 'is required');
    }

    const checked = checkInput(this.#transfer.rules, input);
    for (const { field, message } of 'userErrors' in checked ? checked.userErrors : []) {
      if (!faults.has(field!)) faults.set(field!, faultIn(message));
    }
    if ('valid' in checked && faults.size === 0) return this.#rowOf(key as string | undefined, input, checked.valid);
    return [...faults].map(([name, fault]) => ({ column: this.spellingOf(name), value: cells[name], fault }));
  }

  #cellsOf({ names, values }: Entry, faults: Map<string, string>): Record<string, unknown> {
    const cells: Record<string, unknown> = {};
    for (const [index, name] of names.entries()) {
      const column = this.#matched.has(name) ? this.#matched.get(name) : this.#match(name);
      const value = values[index];
      if (column === undefined || value == null || value === '') continue;
      if (cells[column] === undefined) cells[column] = value;
      else if (String(cells[column]) !== String(value)) {
        faults.set(column, `differs from ${JSON.stringify(name)}, which means the same. Keep one of the two`);
      }
    }
    return cells;
  }

  #match(name: string): string | undefined {
    const column = this.names.columnOf(name);
    if (this.#matched.size >= MOST_NAMES_KEPT) return column;
    this.#matched.set(name, column);
    if (column === undefined) this.ignored.add(name);
    else if (!this.#spellings.has(column)) this.#spellings.set(column, name);
    return column;
  }

  #readCell(cell: unknown, { type }: Column): unknown {
    if (type === 'text' || type === 'line' ? cell === undefined : isNothing(cell)) return undefined;
    switch (type) {
      case 'text':
        return readText(cell);
      case 'line':
        return readText(typeof cell === 'string' ? cell.trim() : cell);
      case 'keyword':
        return readKeyword(cell);
      case 'list':
        return readList(cell);
      case 'date':
        return this.#dates.read(cell);
      case 'reference':
        return readId(cell);
    }
  }

  #rowOf(key: string | undefined, input: Record<string, unknown>, valid: unknown): Row {
    const values = this.#transfer.toRow(valid, (input.createdAt as string | undefined) ?? this.#now);
    // Absent values stay out of the digest, so that a column added to Braid later changes no remembered one.
    const content: unknown[] = [];
    for (const [name, { type }, sqlName] of this.#columns) {
      const value = (valid as Record<string, unknown>)[name] ?? input[name];
      if (value !== undefined) content.push(name, value);
      if (type === 'reference') values[sqlName] = value ?? null;
    }
    const digest = hash('sha256', JSON.stringify(content)).slice(0, 32);
    return { key: key ?? CONTENT_KEY + digest, digest, values };
  }
}

/** The API says `"title" must not be blank.` or `"tags[2]" must …`; here the value is the subject. */
function faultIn(message: string): string {
  return message.replace(/^"\w+\[\d+\]" /, 'has an item that ').replace(/^"\w+" |\.$/g, '');
}
