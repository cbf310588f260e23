import { decodeJson, parseJson, type EncodedJson, type JsonRecord } from '../../json.js';
import { PRIMITIVE } from './patterns.js';
import {
  ITEM_NEXT,
  LIST,
  ROW,
  ROW_SLOTS,
  SLOT,
  UNEXPECTED,
  type Layout,
  type Segment,
  type Tape,
  type ValueReader,
} from './tape.js';
import type { TextIndex } from './text-index.js';

const [SPACE, QUOTE, COMMA, BRACKET, BACKSLASH, CLOSING_BRACKET, BRACE, CLOSING_BRACE] = Buffer.from(' ",[\\]{}');
const LETTER_N = 'n'.charCodeAt(0);
const DATA = /\{"data": ?/y;
const TYPENAME = /\{"__typename": ?"(\w+)"/y;
const PRIMITIVE_VALUE = new RegExp(PRIMITIVE, 'y');
const END = /\}\s{0,2}$/y;
const EXTENSIONS = /, ?"extensions":/y;

/** Checks the responses of one request against their layouts, and notes on the tape where their values lie. */
export class Scanner {
  /** The rows that each step is to add fields to, by its index. */
  readonly rowsByStep: (number[] | undefined)[] = [];
  at = 0;
  #text = '';
  /** The position of the text on the tape. */
  #offset = 0;

  constructor(
    private readonly tape: Tape,
    private readonly texts: TextIndex,
  ) {}

  /** Starts on a response, and moves to its `data`. */
  open(text: EncodedJson): void {
    this.#text = text;
    this.#offset = this.tape.appendText(text);
    this.at = 0;
    this.expect(DATA);
  }

  /** Checks that nothing but `extensions` follows `data`, and gives those. */
  close(): unknown {
    const start = this.at;
    if (this.#skips(END)) return undefined;
    this.expect(EXTENSIONS);
    const { extensions, ...others } = parseJson(`{${decodeJson(this.#text.slice(start + 1))}`) as JsonRecord;
    if (Object.keys(others).length > 0) throw UNEXPECTED;
    return extensions;
  }

  expect(pattern: RegExp): void {
    if (!this.#skips(pattern)) throw UNEXPECTED;
  }

  expectComma(): void {
    if (this.#text.charCodeAt(this.at++) !== COMMA) throw UNEXPECTED;
    if (this.#text.charCodeAt(this.at) === SPACE) this.at++;
  }

  /** Reads one object, from its opening brace to its closing one, into the slots that start at the given address. */
  readFields(segments: readonly Segment[], slots: number): void {
    const text = this.#text;
    for (const { pattern, labelLength, reader, slot } of segments) {
      let start = this.at;
      this.expect(pattern);
      if (reader) {
        this.#value(reader, slot === undefined ? this.tape.allocate(SLOT) : slots + slot * SLOT);
      } else if (slot !== undefined) {
        start += text.charCodeAt(start + 1) === SPACE ? labelLength + 1 : labelLength;
        this.#keep(text.charCodeAt(start) === SPACE ? start + 1 : start, slots + slot * SLOT);
      }
    }
    if (text.charCodeAt(this.at++) !== CLOSING_BRACE) throw UNEXPECTED;
  }

  /** Lists a row for the steps that add fields to it. */
  awaitJoins(layout: Layout, row: number): number {
    for (const { step } of layout.joins) (this.rowsByStep[step.index] ??= []).push(row);
    return row;
  }

  #skips(pattern: RegExp): boolean {
    pattern.lastIndex = this.at;
    if (!pattern.test(this.#text)) return false;
    this.at = pattern.lastIndex;
    return true;
  }

  /** Fills a slot with the text that has been read since `start`. */
  #keep(start: number, slot: number): void {
    this.tape.set(slot, this.#offset + start, this.#offset + this.at);
  }

  #value(reader: ValueReader, slot: number): void {
    const start = this.at;
    if (this.#text.charCodeAt(start) === LETTER_N) {
      if (reader.nonNull || !this.#text.startsWith('null', start)) throw UNEXPECTED;
      this.at += 4;
      return this.#keep(start, slot);
    }
    switch (reader.kind) {
      case 'object':
        return this.tape.set(slot, ROW, this.#object(reader.layout));
      case 'list':
        return this.#list(reader.item, slot);
      case 'abstract':
        TYPENAME.lastIndex = start;
        return this.tape.set(slot, ROW, this.#object(reader.layoutOf(TYPENAME.exec(this.#text)?.[1] ?? '')));
      case 'pattern':
        this.expect(reader.pattern);
        return this.#keep(start, slot);
      case 'json':
        if (!this.#skips(PRIMITIVE_VALUE)) this.#skipNested();
        return this.#keep(start, slot);
    }
  }

  #object(layout: Layout): number {
    const { tape } = this;
    const row = tape.addRow(layout);
    this.readFields(layout.segments, row + ROW_SLOTS);
    if (!layout.isStub) return this.awaitJoins(layout, row);

    const { cells } = tape;
    const first = this.texts.firstOf(
      layout.index,
      cells[row + ROW_SLOTS] as number,
      cells[row + ROW_SLOTS + 1] as number,
      row,
    );
    if (first === row) return this.awaitJoins(layout, row);
    tape.free(row);
    return first;
  }

  /** A list whose items need no change is one piece of text. */
  #list(item: ValueReader, slot: number): void {
    const { tape } = this;
    const text = this.#text;
    const start = this.at;
    if (text.charCodeAt(this.at++) !== BRACKET) throw UNEXPECTED;
    const first = tape.allocate(0);
    let hasRows = false;
    for (let link = slot + 1, isFirst = true; text.charCodeAt(this.at) !== CLOSING_BRACKET; isFirst = false) {
      if (!isFirst) this.expectComma();
      if (item.kind === 'pattern') {
        this.expect(item.pattern);
        continue;
      }
      const next = tape.allocate(ITEM_NEXT + 1);
      tape.cells[link] = next;
      link = next + ITEM_NEXT;
      this.#value(item, next);
      hasRows ||= (tape.cells[next] as number) < 0;
    }
    this.at++;
    if (hasRows) return tape.set(slot, LIST, first);
    tape.free(first);
    this.#keep(start, slot);
  }

  /** Finds the end of an object or a list in a custom scalar, and has `JSON.parse` check it. */
  #skipNested(): void {
    const text = this.#text;
    const start = this.at;
    let depth = 0;
    let inString = false;
    do {
      if (this.at >= text.length) throw UNEXPECTED;
      const code = text.charCodeAt(this.at++);
      if (code === QUOTE) inString = !inString;
      else if (inString) this.at += code === BACKSLASH ? 1 : 0;
      else if (code === BRACE || code === BRACKET) depth++;
      else if (code === CLOSING_BRACE || code === CLOSING_BRACKET) depth--;
    } while (depth > 0);
    JSON.parse(text.slice(start, this.at));
  }
}
