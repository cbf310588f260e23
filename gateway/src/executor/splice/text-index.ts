import { randomInt } from 'node:crypto';
import { UNEXPECTED, WORD, type Tape } from './tape.js';

/** The cells of an entry. */
const [NEXT, HASH, GROUP, START, LENGTH, VALUE, ENTRY_CELLS] = [0, 1, 2, 3, 4, 5, 6];
const FIRST_BUCKETS = 128;
/** Chance never makes a chain this long. Keys that were chosen to collide go to the general path. */
const MAX_CHAIN = 64;
const SEED = randomInt(2 ** 30);

/** Finds equal pieces of a tape's bytes. It is a hash table in the tape's cells, because a `Map` needs a string for each. */
export class TextIndex {
  #buckets = 0;
  #bucketCount = 0;
  #entryCount = 0;

  constructor(private readonly tape: Tape) {}

  /** Gives the value of an equal text that is in the group already. If there is none, it adds this one, and gives `value`. */
  firstOf(group: number, start: number, end: number, value: number): number {
    const { tape } = this;
    const length = end - start;
    const hash = hashOf(tape.view, start, length, SEED + group);
    let { cells } = tape;
    let entry = this.#entryCount === 0 ? 0 : (cells[this.#bucketOf(hash)] as number);
    for (let walked = 0; entry !== 0; entry = cells[entry + NEXT] as number) {
      const mayBeEqual =
        cells[entry + HASH] === hash && cells[entry + GROUP] === group && cells[entry + LENGTH] === length;
      if (mayBeEqual && areEqual(tape.view, cells[entry + START] as number, start, length))
        return cells[entry + VALUE] as number;
      if (++walked > MAX_CHAIN) throw UNEXPECTED;
    }

    if (this.#entryCount++ === this.#bucketCount) this.#grow();
    entry = tape.allocate(ENTRY_CELLS);
    cells = tape.cells;
    cells[entry + HASH] = hash;
    cells[entry + GROUP] = group;
    cells[entry + START] = start;
    cells[entry + LENGTH] = length;
    cells[entry + VALUE] = value;
    this.#link(entry);
    return value;
  }

  #bucketOf(hash: number): number {
    return this.#buckets + (hash & (this.#bucketCount - 1));
  }

  #link(entry: number): void {
    const { cells } = this.tape;
    const bucket = this.#bucketOf(cells[entry + HASH] as number);
    cells[entry + NEXT] = cells[bucket] as number;
    cells[bucket] = entry;
  }

  #grow(): void {
    const [from, to] = [this.#buckets, this.#buckets + this.#bucketCount];
    this.#bucketCount = this.#bucketCount * 4 || FIRST_BUCKETS;
    this.#buckets = this.tape.allocate(this.#bucketCount);
    const { cells } = this.tape;
    for (let bucket = from; bucket < to; bucket++) {
      for (let entry = cells[bucket] as number, next; entry !== 0; entry = next) {
        next = cells[entry + NEXT] as number;
        this.#link(entry);
      }
    }
  }
}

/** The word at a position, less any bytes past the `left` that belong to the text. */
function wordAt(view: DataView, position: number, left: number): number {
  const word = view.getInt32(position, true);
  return left >= WORD ? word : word & ((1 << (left * 8)) - 1);
}

function hashOf(view: DataView, start: number, length: number, seed: number): number {
  let hash = seed;
  for (let at = 0; at < length; at += WORD) hash = mix(hash ^ wordAt(view, start + at, length - at));
  return mix(hash);
}

function mix(word: number): number {
  const product = Math.imul(word, 0x9e3779b1);
  return product ^ (product >>> 15);
}

function areEqual(view: DataView, a: number, b: number, length: number): boolean {
  for (let at = 0; at < length; at += WORD)
    if (wordAt(view, a + at, length - at) !== wordAt(view, b + at, length - at)) return false;
  return true;
}
