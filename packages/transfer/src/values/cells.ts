import { normalize } from './normalize.js';

/** Why a cell cannot be read. Returned and not thrown, since a large file may hold a million of them. */
export class InvalidCell {
  /** `reason` continues a sentence whose subject is the value. */
  constructor(readonly reason: string) {}
}

const MAX_ID_LENGTH = 200;
const NOT_A_BOOLEAN = new InvalidCell('must be true or false');

/** Whether a cell that holds no prose says "nothing", as databases' dumps spell it. */
export function isNothing(value: unknown): boolean {
  return value == null || (typeof value === 'string' && /^\s*(null|\\N)?\s*$/i.test(value));
}

/** MySQL, and so WordPress, writes a date that is not set as zeros. */
export function isZeroDate(value: unknown): boolean {
  return typeof value === 'string' && /^\s*0000-00-00([ T]00:00(:00)?)?\s*$/.test(value);
}

/** Accents are composed, so that text from macOS is found by the same search as any other. */
export function readText(value: unknown): string | InvalidCell {
  if (typeof value === 'string') return normalize(value, 'NFC');
  return typeof value === 'number' || typeof value === 'boolean' ? String(value) : new InvalidCell('must be text');
}

export function readKeyword(value: unknown): string | InvalidCell {
  const text = readText(value);
  return text instanceof InvalidCell ? text : normalize(text, 'NFKC').trim().toUpperCase();
}

/** True and false as databases and spreadsheets write them. Excel translates the two words. */
export function readBoolean(value: unknown): boolean | InvalidCell {
  const word = readKeyword(value);
  if (typeof word !== 'string') return NOT_A_BOOLEAN;
  if (/^(TRUE|T|YES|Y|ON|1(\.0+)?|WAHR|VRAI|VERDADERO|VERO|WAAR)$/.test(word)) return true;
  return /^(FALSE|F|NO|N|OFF|0(\.0+)?|FALSCH|FAUX|FALSO|ONWAAR)$/.test(word) ? false : NOT_A_BOOLEAN;
}

/** An id of the file's own. 7, "7" and "7.0" are the same one. */
export function readId(value: unknown): string | InvalidCell {
  if (typeof value !== 'string' && typeof value !== 'number') return new InvalidCell('must be text or a number');
  const id = String(value).trim();
  if (/^\d+$/.test(id) && id.length <= MAX_ID_LENGTH) return id;
  if (/^\d([.,]\d+)?e\+\d+$/i.test(id)) {
    return new InvalidCell('has lost digits, as in a spreadsheet. Format the column as text and save the file again');
  }
  if (id.length > MAX_ID_LENGTH) return new InvalidCell(`must be at most ${MAX_ID_LENGTH} characters long`);
  if (/[\p{Cc}\p{Surrogate}]/u.test(id)) return new InvalidCell('must be one line, without control characters');
  return id.normalize('NFC').replace(/^(\d+)\.0{1,2}$/, '$1');
}

/** A JSON list, or text such as `a, b`, `a;b`, `a|b`, `["a","b"]` or `{a,b}`. */
export function readList(value: unknown): string[] | InvalidCell {
  const items = (Array.isArray(value) ? value : typeof value === 'string' ? split(value.trim()) : [value]).map(
    readText,
  );
  if (items.some((item) => item instanceof InvalidCell)) return new InvalidCell('must be a list of texts');
  return (items as string[]).filter((item) => item.trim() !== '');
}

function split(text: string): string[] {
  if (!/^(\[.*\]|\{.*\})$/s.test(text)) return text.split(/[,;|\n]/);
  const items = text.slice(1, -1).matchAll(/\s*(?:("(?:[^"\\]|\\.)*")|'([^']*)'|([^,]+))/g);
  return [...items].map(([, json, quoted, bare]) => (json === undefined ? (quoted ?? bare!) : unescape(json)));
}

function unescape(json: string): string {
  try {
    return JSON.parse(json) as string;
  } catch {
    return json.slice(1, -1);
  }
}

/** At most `max` characters, the last of which is an ellipsis if any were cut. */
export function shorten(text: string, max: number): string {
  const characters = [...text.slice(0, 2 * max + 1)];
  return characters.length <= max
    ? text
    : `${characters
        .slice(0, max - 1)
        .join('')
        .trimEnd()}…`;
}
