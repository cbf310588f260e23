import { isAscii, isUtf8 } from 'node:buffer';
import { decodeJson, parseJson, type EncodedJson, type JsonRecord } from '../../json.js';
import type { Step } from '../../planner/plan.js';
import { PRIMITIVE } from './patterns.js';

/** How the objects of one type, at one position in the response, are read, joined and written. */
export interface Layout {
  /** Reads the fields that come with the object itself. */
  readonly segments: readonly Segment[];
  readonly slotCount: number;
  readonly joins: readonly Join[];
  readonly output: Template;
  /** Set where the object comes with one piece of text, usually its key. Equal texts then share a row. */
  readonly stubIndex: number | undefined;
}

/** What one step adds to the objects of a layout. */
export interface Join {
  readonly step: Step;
  /** The slot of the row that holds the entity's own slots. */
  readonly slot: number;
  readonly segments: readonly Segment[];
  /** A root step has none. */
  readonly representation: Template | undefined;
}

/** Neighbouring fields that one pattern matches, or the label of one field and the reader of its value. */
export interface Segment {
  readonly pattern: RegExp;
  /** The length of the first field's label, such as `,"name":`, which is left out of the slot. */
  readonly labelLength: number;
  readonly reader: ValueReader | undefined;
  /** Undefined for fields that are only checked. */
  readonly slot: number | undefined;
}

export type ValueReader = { readonly nonNull: boolean } & (
  | { readonly kind: 'pattern'; readonly pattern: RegExp }
  | { readonly kind: 'json' }
  | { readonly kind: 'list'; readonly item: ValueReader }
  | { readonly kind: 'object'; readonly layout: Layout }
  | { readonly kind: 'abstract'; readonly layoutOf: (typename: string) => Layout }
);

/** JSON with gaps, which are filled from the slots of a row and of its joined entities. */
export interface Template {
  readonly gaps: readonly Gap[];
  readonly end: string;
}

export interface Gap {
  readonly before: string;
  /** The `slot` of the join that has the value, or undefined if the row itself has it. */
  readonly join: number | undefined;
  readonly slot: number;
}

/** Checked JSON, an object that is still to be written, or a list. */
export type Slot = string | Row | Slot[];

export class Row {
  /** The object as the client gets it. It is written once, however often it appears. */
  text: string | undefined = undefined;

  constructor(
    readonly layout: Layout,
    readonly slots: Slot[],
  ) {}
}

/** Thrown on meeting anything that the fast path was not prepared for. The general path then takes over. */
export const UNEXPECTED = new Error('The response cannot be spliced.');

const [SPACE, QUOTE, COMMA, BRACKET, BACKSLASH, CLOSING_BRACKET, BRACE, CLOSING_BRACE] = Buffer.from(' ",[\\]{}');
const LETTER_N = 'n'.charCodeAt(0);
const DATA = /\{"data": ?/y;
const TYPENAME = /\{"__typename": ?"(\w+)"/y;
const PRIMITIVE_VALUE = new RegExp(PRIMITIVE, 'y');
const ANYTHING = /^/;
const END = /\}\s{0,2}$/y;
const EXTENSIONS = /, ?"extensions":/y;

/** Checks the responses of one request against their layouts, and cuts them into slots. It builds no object of theirs. */
export class Scanner {
  /** The rows that each step is to add fields to, by its index. */
  readonly rowsByStep: (Row[] | undefined)[] = [];
  /** Whether every response so far was ASCII, so that a slot's bytes are also its characters. */
  isAscii = true;
  at = 0;
  #text = '';
  readonly #stubs: (Map<string, Row> | undefined)[] = [];

  /** Starts on a response, and moves to its `data`. It gives the text, which the slots keep alive in any case. */
  open(body: Buffer): EncodedJson {
    if (!isAscii(body)) {
      if (!isUtf8(body)) throw UNEXPECTED;
      this.isAscii = false;
    }
    this.#text = body.toString('latin1');
    this.at = 0;
    this.expect(DATA);
    return this.#text as EncodedJson;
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

  /** Reads one object, from its opening brace to its closing one. */
  readFields(segments: readonly Segment[], slots: Slot[]): void {
    const text = this.#text;
    for (const { pattern, labelLength, reader, slot } of segments) {
      let start = this.at;
      this.expect(pattern);
      if (reader) {
        const value = this.#value(reader);
        if (slot !== undefined) slots[slot] = value;
      } else if (slot !== undefined) {
        start += text.charCodeAt(start + 1) === SPACE ? labelLength + 1 : labelLength;
        slots[slot] = text.slice(text.charCodeAt(start) === SPACE ? start + 1 : start, this.at);
      }
    }
    if (text.charCodeAt(this.at++) !== CLOSING_BRACE) throw UNEXPECTED;
  }

  addRow(layout: Layout, slots: Slot[]): Row {
    const row = new Row(layout, slots);
    for (const { step } of layout.joins) (this.rowsByStep[step.index] ??= []).push(row);
    return row;
  }

  #skips(pattern: RegExp): boolean {
    pattern.lastIndex = this.at;
    if (!pattern.test(this.#text)) return false;
    this.at = pattern.lastIndex;
    return true;
  }

  #value(reader: ValueReader): Slot {
    const start = this.at;
    if (this.#text.charCodeAt(start) === LETTER_N) {
      if (reader.nonNull || !this.#text.startsWith('null', start)) throw UNEXPECTED;
      this.at += 4;
      return 'null';
    }
    switch (reader.kind) {
      case 'object':
        return this.#object(reader.layout);
      case 'list':
        return this.#list(reader.item);
      case 'abstract':
        TYPENAME.lastIndex = start;
        return this.#object(reader.layoutOf(TYPENAME.exec(this.#text)?.[1] ?? ''));
      case 'pattern':
        this.expect(reader.pattern);
        return this.#text.slice(start, this.at);
      case 'json':
        if (!this.#skips(PRIMITIVE_VALUE)) this.#skipNested();
        return this.#text.slice(start, this.at);
    }
  }

  #object(layout: Layout): Row {
    const slots = new Array<Slot>(layout.slotCount);
    this.readFields(layout.segments, slots);
    if (layout.stubIndex === undefined) return this.addRow(layout, slots);

    const stubs = (this.#stubs[layout.stubIndex] ??= new Map());
    let row = stubs.get(slots[0] as string);
    if (!row) stubs.set(slots[0] as string, (row = this.addRow(layout, slots)));
    return row;
  }

  /** A list whose items need no change is one slice. */
  #list(item: ValueReader): Slot {
    const text = this.#text;
    const start = this.at;
    if (text.charCodeAt(this.at++) !== BRACKET) throw UNEXPECTED;
    const items: Slot[] = [];
    for (let isFirst = true; text.charCodeAt(this.at) !== CLOSING_BRACKET; isFirst = false) {
      if (!isFirst) this.expectComma();
      if (item.kind === 'pattern') this.expect(item.pattern);
      else items.push(this.#value(item));
    }
    this.at++;
    return items.length > 0 ? items : text.slice(start, this.at);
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

export function fill({ gaps, end }: Template, row: Row): string {
  let text = '';
  for (const gap of gaps) {
    text += gap.before + textIn(gap, row);
  }
  return text + end;
}

export function textIn({ join, slot }: Gap, row: Row): string {
  const value = (join === undefined ? row.slots : (row.slots[join] as Slot[] | undefined))?.[slot];
  if (value === undefined) throw UNEXPECTED;
  return textOf(value);
}

function textOf(value: Slot): string {
  if (typeof value === 'string') return value;
  if (value instanceof Row) {
    if (value.text === undefined) return (value.text = fill(value.layout.output, value));
    // V8 keeps joined text as a tree of its pieces, and would walk that at each use. A search makes it one piece.
    ANYTHING.test(value.text);
    return value.text;
  }
  let text = '';
  for (const item of value) text += (text === '' ? '[' : ',') + textOf(item);
  return `${text}]`;
}
