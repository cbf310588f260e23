import { normalize, wordsOf, type Word } from './words.js';

/** Words that must stand next to each other, in this order. */
export interface Term {
  readonly words: readonly Word[];
  readonly isExcluded: boolean;
  readonly isQuoted: boolean;
}

/** A row matches if it satisfies every term of one of the alternatives. */
export type Alternatives = readonly (readonly Term[])[];

/** Normalizing can make text many times longer, and each word adds to the cost of a search. */
const MAX_LENGTH = 512;

// A quotation that is never closed runs to the end.
const PART = /(-?)(?:"([^"]*)"?|([^\s"]+))/g;
// These join the words of one name, as in "Node.js" or "e-mail". Other punctuation parts them as a space does.
const NOT_JOINING = /[^\p{L}\p{M}\p{N}._/@:&\u2010-]+/u;

/** Reads `"a phrase"`, `or` and `-word`, as web search engines do. Any text is accepted. */
export function parseSearch(search: string): Alternatives {
  const alternatives: Term[][] = [[]];
  const text = shortened(search).replace(/[“”„]/g, '"');

  for (const [, minus, quoted, bare = ''] of text.matchAll(PART)) {
    const isExcluded = minus === '-';
    const isQuoted = quoted !== undefined;
    if (bare === 'or' && !isExcluded) {
      alternatives.push([]);
      continue;
    }
    const pieces = isQuoted ? [quoted] : isExcluded ? [bare] : bare.split(NOT_JOINING);
    const terms = pieces.map((piece) => ({ words: wordsOf(piece), isExcluded, isQuoted }));
    alternatives.at(-1)!.push(...terms.filter(({ words }) => words.length > 0));
  }
  return alternatives;
}

/** Reads a search that has no operators. */
export function parseWords(search: string): Alternatives {
  return [wordsOf(shortened(search)).map((word) => ({ words: [word], isExcluded: false, isQuoted: false }))];
}

function shortened(search: string): string {
  return normalize(search).slice(0, MAX_LENGTH);
}
