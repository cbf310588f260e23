import { isAscii, isUtf8 } from 'node:buffer';
import { TextDecoder } from 'node:util';

/** The encoding that an XML declaration names, if it is a code page. Editors leave the declaration when they convert. */
export function xmlCodePageOf(head: Buffer): string | undefined {
  const name = /^\s*<\?xml\s[^>]*encoding\s*=\s*["']([\w-]+)/.exec(head.toString('latin1', 0, 200))?.[1];
  try {
    return name === undefined || /^utf/i.test(name) ? undefined : new TextDecoder(name).encoding;
  } catch {
    return undefined;
  }
}

/** Whether the bytes are UTF-8 with other characters than ASCII, apart from a last one that is incomplete. */
export function isCutUtf8(bytes: Buffer, isKnownAsUtf8: boolean): boolean {
  const cut = /[\xc2-\xf4][\x80-\xbf]{0,2}$/.exec(bytes.subarray(-3).toString('latin1'))?.[0];
  if (cut === undefined || isUtf8(bytes)) return false;
  const whole = bytes.subarray(0, -cut.length);
  return isUtf8(whole) && (isKnownAsUtf8 || !isAscii(whole));
}

/** The encoding that a byte-order mark declares, or that the zero half of a first character gives away. */
export function markedEncodingOf([first, second, third]: Buffer): string | undefined {
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return 'utf-16be';
  return first === 0xef && second === 0xbb && third === 0xbf ? 'utf-8' : undefined;
}

// Cyrillic, Greek, Arabic and East Asian code pages turn whole words into bytes above 127. Western text has a few
// such letters in a row at most, apart from punctuation such as "é…”", and never puts a symbol inside a word.
const NOT_WESTERN = new RegExp(
  [
    String.raw`[\x80-\x83\x86-\x90\x98-\x9f\xa1-\xaa\xac-\xba\xbc-\xff]{4}`,
    String.raw`[\x81\x8d\x8f\x90\x9d]`,
    String.raw`[a-z\xe0-\xff][\xa3\xa5\xb1\xb3\xb9\xbe\xbf][a-z\xe0-\xff]`,
    String.raw`(?<![A-Za-z\x80-\xff])[\xc0-\xff]{3}(?![A-Za-z])`,
  ].join('|'),
);

/**
 * Detects the encoding of whole lines of a file without a byte-order mark. `offset` is the first byte that fits no
 * known encoding.
 */
export function detectEncoding(bytes: Buffer): { encoding: 'ascii' | 'utf-8' | 'windows-1252' } | { offset: number } {
  if (isAscii(bytes)) return { encoding: 'ascii' };
  if (isUtf8(bytes)) return { encoding: 'utf-8' };

  const text = bytes.toString('latin1');
  const foreign = text.search(NOT_WESTERN);
  if (foreign !== -1) return { offset: foreign };
  // "Ã©" and "â€™" are UTF-8 beyond doubt, so the file is a mixture.
  if (/[\xc2-\xc5][\x80-\x84\x86-\x91\x95\x98-\x9f\xa1-\xba]|\xe2\x80[\x80-\xbf]|\xf0\x9f/.test(text)) {
    return { offset: firstLineNotUtf8(bytes) };
  }
  return { encoding: 'windows-1252' };
}

export function firstLineNotUtf8(bytes: Buffer): number {
  let start = 0;
  for (let end = bytes.indexOf('\n'); end !== -1; end = bytes.indexOf('\n', start)) {
    if (!isUtf8(bytes.subarray(start, end))) break;
    start = end + 1;
  }
  return start;
}
