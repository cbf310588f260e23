import { constants } from 'node:buffer';
import type { EncodedJson } from '../../json.js';
import type { Step } from '../../planner/plan.js';

/** How the objects of one type, at one position in the response, are read, joined and written. */
export interface Layout {
  /** Its place among the layouts of its plan, which is how a row names it. The root's is 0. */
  readonly index: number;
  /** Reads the fields that come with the object itself. */
  readonly segments: readonly Segment[];
  readonly slotCount: number;
  readonly joins: readonly Join[];
  readonly output: Template;
  /** True where the object comes with one piece of text, usually its key. Equal texts then share a row. */
  readonly isStub: boolean;
}

/** What one step adds to the objects of a layout. */
export interface Join {
  readonly step: Step;
  /** The slot of the row that holds the entity's own slots. */
  readonly slot: number;
  readonly segments: readonly Segment[];
  readonly slotCount: number;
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
  readonly end: Literal;
}

/** A template's own text, four bytes to a number, so that it is written in a quarter of the steps. */
export interface Literal {
  readonly words: readonly number[];
  readonly length: number;
}

export function literal(text: string): Literal {
  const length = Buffer.byteLength(text);
  const bytes = Buffer.from(`${text}   `);
  return { words: Array.from({ length: Math.ceil(length / WORD) }, (_, at) => bytes.readInt32LE(at * WORD)), length };
}

export interface Gap {
  readonly before: Literal;
  /** The `slot` of the join that has the value, or undefined if the row itself has it. */
  readonly join: number | undefined;
  readonly slot: number;
}

/** Thrown on meeting anything that the fast path was not prepared for. The general path then takes over. */
export const UNEXPECTED = new Error('The response cannot be spliced.');

/**
 * A slot is two cells. It holds where a piece of checked JSON starts and ends, or else one of these tags and the address
 * of some cells: a row, the first item of a list, or the slots of a joined entity. Both cells are 0 until it is filled.
 */
export const SLOT = 2;
export const [ROW, LIST, ENTITY] = [-1, -2, -3];
/** A row is one object: the index of its layout, a slot for where it has been written, and then its own slots. */
export const [ROW_WRITTEN, ROW_SLOTS] = [1, 3];
/** An item of a list is a slot, and then the address of the next item, or 0. */
export const ITEM_NEXT = 2;

export const WORD = 4;
/** Up to this many bytes, a loop is quicker than a call. */
const MAX_SHORT_COPY = 48;
const FIRST_CELLS = 1024;
const FIRST_BYTES = 16 * 1024;
const MAX_SPARE_BYTES = 512 * 1024;
const MAX_BYTES_IN_SPARES = 8 * 1024 * 1024;

const NO_LAYOUTS: readonly Layout[] = [];
const spares: Tape[] = [];
let bytesInSpares = 0;

/**
 * The memory of one request: the bytes of its responses and of all that is written from them, and cells that say where
 * the values lie. An object and a string for each value would cost more to allocate and collect than to find.
 */
export class Tape {
  /** These three are replaced when they grow, so they must be read again after anything is added. */
  cells = new Int32Array(FIRST_CELLS);
  bytes = Buffer.allocUnsafeSlow(FIRST_BYTES);
  view = new DataView(this.bytes.buffer);
  /** The end of the bytes in use. */
  end = 0;
  /** The address 0 stands for none. */
  #used = 1;

  private constructor(private layouts: readonly Layout[]) {}

  /** Typed arrays are slow to make, so a request takes the tape of one that has ended. */
  static take(layouts: readonly Layout[]): Tape {
    const tape = spares.pop();
    if (!tape) return new Tape(layouts);
    bytesInSpares -= tape.#size;
    tape.layouts = layouts;
    return tape;
  }

  /** The caller must not touch the tape again. */
  release(): void {
    if (this.#size > MAX_SPARE_BYTES || bytesInSpares + this.#size > MAX_BYTES_IN_SPARES) return;
    this.cells.fill(0, 0, this.#used);
    this.#used = 1;
    this.end = 0;
    this.layouts = NO_LAYOUTS;
    bytesInSpares += this.#size;
    spares.push(this);
  }

  get #size(): number {
    return this.cells.byteLength + this.bytes.length;
  }

  /** Gives the address of `count` cells that hold 0. */
  allocate(count: number): number {
    const address = this.#used;
    if ((this.#used += count) > this.cells.length) {
      const grown = new Int32Array(this.#used * 2);
      grown.set(this.cells);
      this.cells = grown;
    }
    return address;
  }

  /** Takes back every cell from `address` on. */
  free(address: number): void {
    for (let at = address; at < this.#used; at++) this.cells[at] = 0;
    this.#used = address;
  }

  addRow(layout: Layout): number {
    const row = this.allocate(ROW_SLOTS + layout.slotCount * SLOT);
    this.cells[row] = layout.index;
    return row;
  }

  layoutOf(row: number): Layout {
    return this.layouts[this.cells[row] as number] as Layout;
  }

  set(slot: number, startOrTag: number, endOrAddress: number): void {
    this.cells[slot] = startOrTag;
    this.cells[slot + 1] = endOrAddress;
  }

  /** Gives the position of the text's first byte. */
  appendText(text: EncodedJson): number {
    const start = this.#extend(text.length);
    this.bytes.write(text, start, 'latin1');
    return start;
  }

  appendByte(byte: number): void {
    const start = this.#extend(1);
    this.bytes[start] = byte;
  }

  appendLiteral({ words, length }: Literal): void {
    const start = this.#extend(length);
    const { view } = this;
    for (let at = 0; at < words.length; at++) view.setInt32(start + at * WORD, words[at] as number, true);
  }

  appendCopy(from: number, to: number): void {
    const length = to - from;
    const start = this.#extend(length);
    const { view } = this;
    if (length > MAX_SHORT_COPY) this.bytes.copyWithin(start, from, to);
    else for (let at = 0; at < length; at += WORD) view.setInt32(start + at, view.getInt32(from + at, true), true);
  }

  /** Gives the old end. A word of room is left past the new one, since bytes are read and written in whole words. */
  #extend(count: number): number {
    const start = this.end;
    if (start + count + WORD > this.bytes.length) this.#grow(start + count + WORD);
    this.end = start + count;
    return start;
  }

  #grow(needed: number): void {
    if (needed > constants.MAX_STRING_LENGTH) throw UNEXPECTED;
    const grown = Buffer.allocUnsafeSlow(needed * 2);
    this.bytes.copy(grown, 0, 0, this.end);
    this.bytes = grown;
    this.view = new DataView(grown.buffer);
  }
}
