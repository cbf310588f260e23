// Text is split and folded here, because PostgreSQL's own parser depends on the database's locale.

export type Word =
  /** `written` is in lower case and keeps its accents, which stemmers need. */
  | { readonly kind: 'spaced'; readonly written: string; readonly folded: string }
  /** A run of a script that does not put spaces around words, or that joins particles to them as Korean does. */
  | { readonly kind: 'unspaced'; readonly folded: string };

const UNSPACED_SCRIPTS = ['Han', 'Hiragana', 'Katakana', 'Bopomofo', 'Hangul', 'Thai', 'Lao', 'Khmer', 'Myanmar'];
const UNSPACED = `[${UNSPACED_SCRIPTS.map((script) => `\\p{Script=${script}}`).join('')}ー〆]`;
const LETTER = '[\\p{L}\\p{N}]';
const WORD = new RegExp(`((?:(?=${UNSPACED})${LETTER}\\p{M}*)+)|(?:(?!${UNSPACED})${LETTER}\\p{M}*)+`, 'gu');
const CHARACTER = /\P{M}\p{M}*/gu;

// A zero-width space only hints at a line break in Thai, and parts words elsewhere. The signs would normalize to
// letters, and the two Arabic ones to whole phrases.
const SEPARATOR = new RegExp(`(?<!${UNSPACED})\\u200b|[™℠ʼ\\ufdfa\\ufdfb]`, 'gu');
const INVISIBLE = /[\p{Default_Ignorable_Code_Point}\u0640]/gu;
// Normalizing sorts the marks of a letter in quadratic time. Unicode's stream-safe format allows 30 in a row.
const EXCESS_MARKS = /([\p{M}\uff9e\uff9f]{30})[\p{M}\uff9e\uff9f]+/gu;

// The marks of Latin, Greek and Cyrillic, and the optional vowels of Hebrew and Arabic. The marks of kana, Thai and
// the Indic scripts are not here, as they make another letter. So does the breve of "й".
const ACCENT_RANGES = ['0300-036f', '1ab0-1aff', '1dc0-1dff', '20d0-20ff', 'fe20-fe2f', '0591-05c7', '064b-065f'];
const ACCENT = new RegExp(
  `(?!(?<=и)\\u0306)[${ACCENT_RANGES.map((range) => `\\u${range.replace('-', '-\\u')}`).join('')}\\u0670]`,
  'g',
);

/** Letters that people type without their stroke or as two, and that Unicode does not decompose. */
const SPELLINGS: Record<string, string> = {
  ß: 'ss',
  æ: 'ae',
  œ: 'oe',
  ø: 'o',
  đ: 'd',
  ð: 'd',
  þ: 'th',
  ħ: 'h',
  ı: 'i',
  ł: 'l',
  ŧ: 't',
  ς: 'σ',
};
const RESPELLED = new RegExp(`[${Object.keys(SPELLINGS).join('')}]`, 'g');

/** A lexeme holds at most 2,046 bytes. Longer words are compared by their start. */
const MAX_WORD_LENGTH = 100;

/** Gives text one Unicode form, in lower case and without invisible characters. */
export function normalize(text: string): string {
  return text
    .replace(SEPARATOR, ' ')
    .replace(INVISIBLE, '')
    .replace(EXCESS_MARKS, '$1')
    .normalize('NFKC')
    .toLowerCase();
}

/** The words of normalized text. They hold only letters, digits and marks, so no syntax needs them escaped. */
export function wordsOf(normalized: string): Word[] {
  return Array.from(normalized.matchAll(WORD), ([text, run]): Word => {
    if (run) return { kind: 'unspaced', folded: fold(run) };
    return { kind: 'spaced', written: shorten(text), folded: shorten(fold(text)) };
  });
}

/** The characters of an unspaced run, each with its marks, and each pair of neighbors. */
export function gramsOf(run: string): { characters: string[]; pairs: string[] } {
  const characters = run.match(CHARACTER)!.map(shorten);
  return { characters, pairs: characters.slice(1).map((character, index) => characters[index] + character) };
}

function fold(word: string): string {
  if (/^[a-z0-9]*$/.test(word)) return word;
  return word
    .normalize('NFD')
    .replace(ACCENT, '')
    .replace(RESPELLED, (letter) => SPELLINGS[letter]!)
    .normalize('NFC');
}

function shorten(word: string): string {
  return word.length <= MAX_WORD_LENGTH ? word : [...word].slice(0, MAX_WORD_LENGTH).join('');
}
