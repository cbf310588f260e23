/** The two half-width sound marks of Japanese are letters, which NFKC and NFKD turn into marks. */
const PILE_OF_MARKS = /[\p{M}\uff9e\uff9f]{200}/u;

/** Leaves text with a long run of marks as it is. No language has one, and normalizing it takes quadratic time. */
export function normalize(text: string, form: 'NFC' | 'NFKC' | 'NFKD'): string {
  return PILE_OF_MARKS.test(text) ? text : text.normalize(form);
}
