import { hash } from 'node:crypto';
import { checkInput } from '@braid/kit';
import type { Notes } from '../notes.js';
import { ColumnNames, plainName } from '../read/column-names.js';
import type { Entry } from '../read/source.js';
import type { Column, Transfer } from '../transfer.js';
import { InvalidCell, isNothing, isZeroDate, readBoolean } from '../values/cells.js';
import { readId, readKeyword, readList, readText } from '../values/cells.js';
import type { DateReader } from '../values/dates.js';
import type { Problem } from './problems.js';
import { VisibilityGuard } from './visibility.js';

const MAX_NAMES_KEPT = 1_000;
const TO_IGNORE = 'To do without this column, name it in --ignore-columns';

/** The prefix of the key of a row that has no id and is identified by its content. No id can start with it. */
export const CONTENT_KEY = ' ';

export type RowProblem = Pick<Problem, 'column' | 'value' | 'reason'>;

export interface Row {
  /** The file's id. */
  readonly key: string;
  /** A digest of the parsed content, so it does not depend on the file's format or encoding. */
  readonly digest: string;
  /** The digest that the first release gave the row, if it ignored a column that is read now. */
  readonly originalDigest?: string | undefined;
  /** Whether none of its columns says if it is public. */
  readonly lacksVisibility: boolean;
  /** The table's columns by SQL name. References still hold the file's ids. */
  readonly values: Record<string, unknown>;
}

/** What a name in the file stands for. */
type Match = { column: string; rank: number; isOriginal: boolean } | 'not understood' | 'ignored on request';

export interface ReaderOptions {
  readonly dates: DateReader;
  readonly now: string;
  /** Names in the file that are not to be read. */
  readonly ignoreColumns: readonly string[];
  /** Given if the rows are to be made to fit, and told of each change. */
  readonly notes?: Notes | undefined;
}

/** Turns a file's entries into one service's rows, under that service's rules. */
export class RowReader {
  readonly names: ColumnNames;
  readonly ignored = new Set<string>();
  readonly guard: VisibilityGuard;
  /** The file's name for a column by which some row says that it is public. */
  publishedBy: string | undefined;
  readonly #transfer: Transfer;
  readonly #ignoreColumns: readonly string[];
  readonly #dates: DateReader;
  readonly #now: string;
  readonly #notes: Notes | undefined;
  readonly #columns: readonly (readonly [name: string, column: Column, sqlName: string])[];
  readonly #matched = new Map<string, Match>();
  readonly #spellings = new Map<string, string>();

  constructor(transfer: Transfer, { dates, now, ignoreColumns, notes }: ReaderOptions) {
    this.guard = new VisibilityGuard(transfer);
    this.#ignoreColumns = ignoreColumns.map(plainName);
    this.names = new ColumnNames(transfer.columns);
    this.#transfer = transfer;
    this.#dates = dates;
    this.#now = now;
    this.#notes = notes;
    this.#columns = Object.keys(transfer.columns)
      .sort()
      .map((name) => [name, transfer.columns[name]!, name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`)]);
  }

  /** A column's name as the file has it. */
  spellingOf(column: string): string {
    return this.#spellings.get(column) ?? column;
  }

  read(entry: Entry): Row | RowProblem[] {
    if (entry.reason) return [{ reason: entry.reason }];
    const row = this.#read(entry, false);
    if (Array.isArray(row) || this.#notes || !entry.names.some((name) => this.#isNew(name))) return row;
    const original = this.#read(entry, true);
    return Array.isArray(original) ? row : { ...row, originalDigest: original.digest };
  }

  #isNew(name: string): boolean {
    const match = this.#match(name);
    return typeof match === 'object' && !match.isOriginal;
  }

  #read(entry: Entry, originalOnly: boolean): Row | RowProblem[] {
    const reasons = new Map<string, string>();
    const { cells, sources } = this.#cellsOf(entry, originalOnly, reasons);

    const key = isNothing(cells.id) ? undefined : readId(cells.id);
    if (key instanceof InvalidCell) reasons.set('id', key.reason);
    const input: Record<string, unknown> = {};
    for (const [name, column] of this.#columns) {
      const value = this.#readCell(cells[name], column);
      if (value instanceof InvalidCell) reasons.set(name, value.reason);
      else if (value !== undefined) input[name] = value;
      else if (column.visibility === 'expected' && name in sources) input[name] = null;
      if (column.visibility === 'expected' && input[name]) this.publishedBy ??= sources[name];
    }

    const adapter = this.#notes && this.#transfer.adapter;
    adapter?.fit(input, this.#notes!);
    for (const [name, { required }] of this.#columns) {
      if (required === true && input[name] === undefined && !reasons.has(name)) reasons.set(name, 'is required');
    }

    const checked = checkInput((adapter ?? this.#transfer).rules, input);
    for (const { field, message } of 'userErrors' in checked ? checked.userErrors : []) {
      if (!reasons.has(field!)) reasons.set(field!, problemIn(message));
    }
    if ('valid' in checked && reasons.size === 0) {
      const row = this.#rowOf(key as string | undefined, input, checked.valid);
      return entry.isKnownByIdAlone ? { ...row, digest: digestOf([row.key]) } : row;
    }
    return [...reasons].map(([name, reason]) => {
      const column = sources[name] ?? this.spellingOf(name);
      const isDispensable = !adapter && this.#isNew(column) && !this.#transfer.columns[name]?.visibility;
      return { column, value: cells[name], reason: isDispensable ? `${reason}. ${TO_IGNORE}` : reason };
    });
  }

  /** Each column's value, and the name in the file that it stands under, even if that cell is empty. */
  #cellsOf({ names, values, line }: Entry, originalOnly: boolean, reasons: Map<string, string>) {
    const cells: Record<string, unknown> = {};
    const sources: Record<string, string> = {};
    const ranks: Record<string, number> = {};
    for (const [index, name] of names.entries()) {
      const [match, value] = [this.#match(name), values[index]];
      if (match === 'not understood' && !originalOnly) this.guard.inspect(name, value, line);
      if (typeof match !== 'object' || (originalOnly && !match.isOriginal)) continue;

      const { column, rank } = match;
      sources[column] ??= name;
      if (value == null || value === '') continue;
      if (rank < (ranks[column] ?? Infinity)) [cells[column], sources[column], ranks[column]] = [value, name, rank];
      else if (rank === ranks[column] && String(cells[column]) !== String(value)) {
        reasons.set(column, `differs from ${JSON.stringify(name)}, which means the same. Keep one of the two`);
      }
    }
    return { cells, sources };
  }

  #match(name: string): Match {
    const known = this.#matched.get(name);
    if (known) return known;
    const plain = plainName(name);
    const found = this.names.match(name);
    const isOriginal = ['id', ...this.#transfer.originalNames].some((original) => plainName(original) === plain);
    const match = this.#ignoreColumns.includes(plain)
      ? 'ignored on request'
      : found
        ? { ...found, isOriginal }
        : 'not understood';
    if (this.#matched.size >= MAX_NAMES_KEPT) return match;
    this.#matched.set(name, match);
    if (typeof match !== 'object') this.ignored.add(name);
    else if (!this.#spellings.has(match.column)) this.#spellings.set(match.column, name);
    return match;
  }

  #readCell(cell: unknown, { type }: Column): unknown {
    // Only a table's dump writes NULL for nothing. In another system's export, "null" is a name like any other.
    const isLiteral = type === 'text' || type === 'line' || (type === 'name' && this.#notes && cell !== '');
    if (isLiteral ? cell === undefined : isNothing(cell)) return undefined;
    switch (type) {
      case 'text':
        return readText(cell);
      case 'line':
      case 'name':
        return readText(typeof cell === 'string' ? cell.trim() : cell);
      case 'keyword':
        return readKeyword(cell);
      case 'list':
        return readList(cell);
      case 'date':
        return isZeroDate(cell) ? undefined : this.#dates.read(cell);
      case 'boolean':
        return readBoolean(cell);
      case 'boolean or date': {
        const truth = readBoolean(cell);
        return truth instanceof InvalidCell && /\d/.test(String(cell)) ? this.#readCell(cell, { type: 'date' }) : truth;
      }
      case 'reference':
        return readId(cell);
    }
  }

  #rowOf(key: string | undefined, input: Record<string, unknown>, valid: unknown): Row {
    const values = this.#transfer.toRow(valid, this.#now);
    // Absent values stay out of the digest, so that a column added to Braid later changes no remembered one.
    const content: unknown[] = [];
    let lacksVisibility = true;
    for (const [name, { type, visibility, default: fallback }, sqlName] of this.#columns) {
      const given = (valid as Record<string, unknown>)[name] ?? input[name];
      if (visibility && given !== undefined) lacksVisibility = false;
      const value = given === undefined ? fallback : given;
      if (value !== undefined) content.push(name, value);
      if (type === 'reference') values[sqlName] = value ?? null;
    }
    const digest = digestOf(content);
    return { key: key ?? CONTENT_KEY + digest, digest, lacksVisibility, values };
  }
}

function digestOf(content: unknown[]): string {
  return hash('sha256', JSON.stringify(content)).slice(0, 32);
}

/** The API says `"title" must not be blank.` or `"tags[2]" must …`; here the value is the subject. */
function problemIn(message: string): string {
  return message.replace(/^"\w+\[\d+\]" /, 'has an item that ').replace(/^"\w+" |\.$/g, '');
}
