/** Text that arrives in pieces, and whose beginning can be looked at before it is read. */
export class TextStream {
  readonly #pieces: AsyncIterator<string>;
  #ahead = '';

  constructor(pieces: AsyncIterable<string>) {
    this.#pieces = pieces[Symbol.asyncIterator]();
  }

  /** At least `length` characters, or all that there are. They stay to be read. */
  async peek(length: number): Promise<string> {
    while (this.#ahead.length < length) {
      const piece = await this.#pieces.next();
      if (piece.done) break;
      this.#ahead += piece.value;
    }
    return this.#ahead;
  }

  /** Drops characters that `peek` has shown. */
  skip(length: number): void {
    this.#ahead = this.#ahead.slice(length);
  }

  /** The next piece, which is empty only at the end. */
  async read(): Promise<string> {
    const piece = await this.peek(1);
    this.#ahead = '';
    return piece;
  }

  async *pieces(): AsyncGenerator<string> {
    for (let piece = await this.read(); piece !== ''; piece = await this.read()) yield piece;
  }
}

export function countLineBreaks(text: string): number {
  let count = 0;
  for (let at = text.indexOf('\n'); at !== -1; at = text.indexOf('\n', at + 1)) count++;
  return count;
}
