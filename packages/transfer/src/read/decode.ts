import { isAscii, isUtf8 } from 'node:buffer';
import { TextDecoder } from 'node:util';
import { ConfigError, UsageError } from '@braid/runtime';
import { detectEncoding, firstLineNotUtf8, isCutUtf8, markedEncodingOf, xmlCodePageOf } from './encoding.js';
import { rejectBinaryFormat } from './other-formats.js';
import { countLineBreaks } from './text-stream.js';

const MIN_BLOCK_BYTES = 32 * 1024;

/** Turns a file's bytes into text whose lines end with LF. A byte-order mark wins over `declared`. */
export async function* decode(bytes: AsyncIterable<Buffer>, name: string, declared?: string): AsyncGenerator<string> {
  let decoder: Decoder | undefined;
  let heldReturn = '';
  for await (const block of blocksOf(bytes)) {
    decoder ??= new Decoder(block, name, declared);
    const text = heldReturn + decoder.decode(block);
    heldReturn = text.endsWith('\r') ? '\r' : '';
    const lines = (heldReturn ? text.slice(0, -1) : text).replace(/\r\n?/g, '\n');
    decoder.line += countLineBreaks(lines);
    yield lines;
  }
  decoder?.end();
  if (heldReturn) yield '\n';
}

/** Cuts after an ASCII byte, which in UTF-8 is never part of another character, so each block can be judged alone. */
async function* blocksOf(bytes: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let held: Buffer = Buffer.alloc(0);
  for await (const chunk of bytes) {
    held = Buffer.concat([held, chunk]);
    const end = held.length < MIN_BLOCK_BYTES ? 0 : held.findLastIndex((byte) => byte < 0x80) + 1;
    if (end === 0) continue;
    yield held.subarray(0, end);
    held = held.subarray(end);
  }
  if (held.length > 0) yield held;
}

/** Without a mark or a flag, the first block that is not plain ASCII settles the encoding. */
class Decoder {
  /** The line on which the next block begins. */
  line = 1;
  readonly #name: string;
  readonly #codePage: string | undefined;
  #isGuessing: boolean;
  #settled: TextDecoder | undefined;

  constructor(head: Buffer, name: string, declared: string | undefined) {
    rejectBinaryFormat(head, name);
    const encoding = markedEncodingOf(head) ?? declared;
    this.#name = name;
    this.#codePage = xmlCodePageOf(head);
    this.#isGuessing = encoding === undefined;
    this.#settled = encoding === undefined ? undefined : textDecoderFor(encoding);
  }

  decode(block: Buffer): string {
    if (this.#isGuessing) {
      if (isAscii(block)) return block.toString('latin1');
      this.#guess(block);
    }
    const decoder = this.#settled!;
    try {
      // Outside its streaming mode, Node 20 reads Windows-1252 as Latin-1, which loses "€" and curly quotes.
      return decoder.decode(block, { stream: true });
    } catch {
      const offset = decoder.encoding === 'utf-8' ? firstLineNotUtf8(block) : 0;
      throw this.#unreadable(block, offset, `is not ${decoder.encoding.toUpperCase()} from here on`);
    }
  }

  end(): void {
    try {
      this.#settled?.decode();
    } catch {
      throw this.#cutShort(this.line);
    }
  }

  #guess(block: Buffer): void {
    if (isCutUtf8(block, this.#settled?.encoding === 'utf-8')) {
      throw this.#cutShort(this.line + countLineBreaks(block.toString('latin1')));
    }
    if (!this.#settled && this.#codePage && !isUtf8(block)) {
      [this.#settled, this.#isGuessing] = [textDecoderFor(this.#codePage), false];
      return;
    }
    if (this.#settled?.encoding === 'utf-8' && !isUtf8(block)) {
      throw this.#unreadable(block, firstLineNotUtf8(block), 'is not UTF-8, as the lines before it are');
    }
    const verdict = detectEncoding(block);
    if ('offset' in verdict) throw this.#unreadable(block, verdict.offset, 'is neither all UTF-8 nor all Windows-1252');
    this.#settled ??= textDecoderFor(verdict.encoding);
    if (verdict.encoding !== this.#settled.encoding) {
      const offset = block.findIndex((byte) => byte >= 0x80);
      throw this.#unreadable(block, offset, 'is UTF-8, but the lines before it are Windows-1252');
    }
  }

  #cutShort(line: number): ConfigError {
    return new ConfigError(
      `${this.#name}, line ${line}: the file ends in the middle of a character, so it is cut short. Copy or save it again.`,
    );
  }

  #unreadable(block: Buffer, offset: number, reason: string): ConfigError {
    const line = this.line + countLineBreaks(block.toString('latin1', 0, offset));
    return new ConfigError(
      `${this.#name}, line ${line}: the text ${reason}. ` +
        'Save the file as UTF-8, or name its encoding, as in --encoding windows-1251.',
    );
  }
}

function textDecoderFor(encoding: string): TextDecoder {
  try {
    return new TextDecoder(encoding, { fatal: true });
  } catch {
    throw new UsageError(`--encoding is "${encoding}". Give a name such as utf-8, windows-1252, shift_jis or gbk.`);
  }
}
