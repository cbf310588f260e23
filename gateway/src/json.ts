import { randomBytes } from 'node:crypto';

export type JsonRecord = Record<string, unknown>;

/** A plain object, as `JSON.parse` makes them: no array and no instance of a class. */
export function isRecord(value: unknown): value is JsonRecord {
  return typeof value === 'object' && value !== null && Object.getPrototypeOf(value) === Object.prototype;
}

const NEEDS_ESCAPING = /[^ !#-[\]-\ud7ff]/;

/** Whether a string's JSON is just the string between quotes. */
export function isPlainText(text: string): boolean {
  return !NEEDS_ESCAPING.test(text);
}

/** JSON that is ready to send: its UTF-8 bytes, each as one character. Patterns can read it, and nothing is decoded. */
export type EncodedJson = string & { readonly isEncoded: true };

export function encodeJson(text: string): EncodedJson {
  return (Buffer.byteLength(text) === text.length ? text : Buffer.from(text).toString('latin1')) as EncodedJson;
}

export function decodeJson(bytes: string): string {
  return Buffer.from(bytes, 'latin1').toString();
}

// Node 20 can neither read a number's source text nor write raw JSON. So a long number crosses JSON.parse and
// JSON.stringify as a string with a mark that no peer can guess.
const MARK = randomBytes(12).toString('base64url');
const MARKED = new RegExp(`"${MARK}([^"]+)"`, 'g');
// Every response is tested with this. Written out, rather than with {16}, it lets V8 skip through the text.
const MANY_DIGITS = new RegExp('[\\d.]'.repeat(16));
const MAY_HOLD_LONG_NUMBER = /[:,[]\s*-?\d[\d.]{15}/;
const QUOTE_OR_LONG_NUMBER = /\\.|"|-?\d[\d.]{15,}(?:[eE][+-]?\d+)?/g;
const NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?$/;
// A double prints with 17 significant digits at most, and printing one is slow.
const OVER_17_DIGITS = /^-?[1-9][\d.]{17,}[1-9]/;

let writing = false;
let wroteMark = false;

/** A JSON number with more digits than a double holds, such as a 64-bit id in a custom scalar. */
export class ExactNumber {
  constructor(readonly digits: string) {}

  toJSON(): string | number {
    if (!writing) return Number(this.digits);
    wroteMark = true;
    return MARK + this.digits;
  }
}

export function losesDigits(digits: string): boolean {
  return digits.length > 15 && (OVER_17_DIGITS.test(digits) || String(Number(digits)) !== digits);
}

/** `JSON.parse`, but a number that would lose digits becomes an `ExactNumber`. */
export function parseJson(text: string): unknown {
  const marked = markText(text);
  return marked === text ? JSON.parse(text) : revive(JSON.parse(marked));
}

/** `JSON.parse` is slow when it is given a reviver. */
function revive(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(revive);
  if (isRecord(value)) for (const key of Object.keys(value)) value[key] = revive(value[key]);
  return reviveMarked('', value);
}

/** A copy in which each `ExactNumber` is the nearest double. */
export function withDoubles(value: unknown): unknown {
  if (value instanceof ExactNumber) return Number(value.digits);
  if (Array.isArray(value)) return value.map(withDoubles);
  if (!isRecord(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, withDoubles(inner)]));
}

/** `JSON.stringify`, but an `ExactNumber` keeps its digits. */
export function stringifyJson(value: unknown): string {
  writing = true;
  wroteMark = false;
  try {
    const text = JSON.stringify(value);
    return wroteMark ? unmarkText(text) : text;
  } finally {
    writing = false;
  }
}

// The halves of `parseJson` and `stringifyJson`, for a library that calls JSON.parse and JSON.stringify itself.

export function markText(text: string): string {
  if (!MANY_DIGITS.test(text) || !MAY_HOLD_LONG_NUMBER.test(text)) return text;
  let inString = false;
  return text.replace(QUOTE_OR_LONG_NUMBER, (token) => {
    if (token === '"') inString = !inString;
    return !inString && NUMBER.test(token) && losesDigits(token) ? `"${MARK}${token}"` : token;
  });
}

export function reviveMarked(_key: string, value: unknown): unknown {
  return typeof value === 'string' && value.startsWith(MARK) ? new ExactNumber(value.slice(MARK.length)) : value;
}

export function replaceWithMark(this: Record<string, unknown>, key: string, value: unknown): unknown {
  const original = this[key];
  return original instanceof ExactNumber ? MARK + original.digits : value;
}

export function unmarkText(text: string): string {
  return text.replace(MARKED, '$1');
}
