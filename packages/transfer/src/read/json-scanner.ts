import { ConfigError } from '@braid/runtime';
import { MAX_ROW_LENGTH, type Source } from './source.js';
import { countLineBreaks } from './text-stream.js';

/** Walks the outer structure of JSON of any size, counting lines, and leaves each inner value to `JSON.parse`. */
export class JsonScanner {
  line = 1;
  readonly #source: Source;
  #text = '';
  #at = 0;

  constructor(source: Source) {
    this.#source = source;
  }

  /** The next character that is not white space, or '' at the end. It stays to be read. */
  async peek(): Promise<string> {
    do {
      for (; this.#at < this.#text.length; this.#at++) {
        const character = this.#text[this.#at]!;
        if (character === '\n') this.line++;
        else if (character !== ' ' && character !== '\t' && character !== '\ufeff') return character;
      }
    } while (await this.#readMore());
    return '';
  }

  async take(character: string): Promise<boolean> {
    if ((await this.peek()) !== character) return false;
    this.#at++;
    return true;
  }

  /** Stops at each member of the list or object that comes next, and gives its line. The caller reads it. */
  async *members(open: '[' | '{'): AsyncGenerator<number> {
    const close = open === '[' ? ']' : '}';
    await this.expect(open);
    while (!(await this.take(close))) {
      yield this.line;
      if ((await this.peek()) !== close) await this.expect(',', `"," or "${close}"`);
    }
  }

  async expect(character: string, wanted = `"${character}"`): Promise<void> {
    if (!(await this.take(character))) throw await this.unexpected(wanted);
  }

  async unexpected(wanted: string): Promise<ConfigError> {
    const found = await this.peek();
    return this.#invalid(this.line, `expected ${wanted}, but ${found ? `found "${found}"` : 'the file ends'}`);
  }

  async value(): Promise<unknown> {
    if (!/[[{"\w-]/.test(await this.peek())) throw await this.unexpected('a value');
    let end: number | undefined;
    while ((end = endOfValue(this.#text, this.#at)) === undefined) {
      if (this.#text.length - this.#at > MAX_ROW_LENGTH || !(await this.#readMore())) {
        throw this.#invalid(this.line, 'the value that begins here does not end. Is the file cut short?');
      }
    }
    const json = this.#text.slice(this.#at, end);
    const value = this.#parse(json);
    this.#at = end;
    this.line += countLineBreaks(json);
    return value;
  }

  #parse(json: string): unknown {
    try {
      const value: unknown = JSON.parse(json);
      return /:\s*-?\d{16}/.test(json) ? JSON.parse(quoteLongNumbers(json)) : value;
    } catch (error) {
      const [, reason = '', position = 0] = /^([^]*?)(?: in JSON at position (\d+).*)?$/.exec(
        (error as Error).message,
      )!;
      throw this.#invalid(this.line + countLineBreaks(json.slice(0, Number(position))), reason.replace(/\s+/g, ' '));
    }
  }

  #invalid(line: number, reason: string): ConfigError {
    return new ConfigError(
      `${this.#source.name}, line ${line}: this is not valid JSON: ${reason.replace(/(?<!\?)$/, '.')}`,
    );
  }

  async #readMore(): Promise<boolean> {
    const piece = await this.#source.text.read();
    this.#text = this.#text.slice(this.#at) + piece;
    this.#at = 0;
    return piece !== '';
  }
}

/** Where the value that begins at `start` ends, if the text reaches that far. */
function endOfValue(text: string, start: number): number | undefined {
  let depth = 0;
  for (let at = start; at < text.length; at++) {
    const character = text[at]!;
    if (character === '"') {
      at = closingQuote(text, at);
      if (at === -1) return undefined;
      if (depth === 0) return at + 1;
    } else if (character === '{' || character === '[') depth++;
    else if (depth === 0 && /[\s,\]}]/.test(character)) return at;
    else if ((character === '}' || character === ']') && --depth === 0) return at + 1;
  }
  return undefined;
}

function closingQuote(text: string, opening: number): number {
  for (let at = text.indexOf('"', opening + 1); at !== -1; at = text.indexOf('"', at + 1)) {
    let backslashes = 0;
    while (text[at - backslashes - 1] === '\\') backslashes++;
    if (backslashes % 2 === 0) return at;
  }
  return -1;
}

/** A 64-bit id would lose its last digits as a number, and two ids could become one. */
function quoteLongNumbers(json: string): string {
  return json.replace(/"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g, (token) =>
    /^-?\d{16,}$/.test(token) ? `"${token}"` : token,
  );
}
