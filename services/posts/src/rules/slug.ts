import { randomInt } from 'node:crypto';
import { wellFormedRule } from '@braid/kit';
import { z } from 'zod';

const MAX_TITLE_CHARACTERS = 60;
const SUFFIX_LENGTH = 8;
/** Persian and the scripts of India spell some words with an invisible joiner, which no ASCII letter needs. */
const SLUG = /^(?:[\p{L}\p{M}\p{N}._~-]|(?<=\P{ASCII})\p{Join_Control}){1,200}$/u;

export const slugs = { matches: (value: unknown): value is string => typeof value === 'string' && SLUG.test(value) };

/** Normalizing a run of combining marks takes quadratic time, so text that is too long to be a slug is left as it is. */
function normalized(text: string): string {
  return text.length > 1_000 ? text : text.normalize('NFC');
}

/** A slug that an author gives, in the one Unicode form that is stored and matched. */
export const slugRule = z
  .string()
  .transform(normalized)
  .refine(slugs.matches, 'must be at most 200 letters, digits and the signs - _ . ~')
  .refine((slug) => /[\p{L}\p{N}]/u.test(slug), 'must hold a letter or a digit');

const storableSlug = wellFormedRule(200);

/** What a lookup accepts. It is wider than what an author may give, since an imported post keeps its slug. */
export const storedSlugs = { matches: (value: unknown): value is string => storableSlug.safeParse(value).success };

/** A slug from a URL, as it would be stored. */
export function decodeSlug(text: string): string {
  try {
    return normalized(decodeURIComponent(text));
  } catch {
    return normalized(text);
  }
}

/** A draft's slug follows its title, unless release 0.1.0 imported it, which left no record that it was chosen. */
export function slugAfterRetitling(draft: { title: string; slug: string }, title: string): string {
  return slugOf(draft.title, draft.slug) === draft.slug ? slugOf(title, draft.slug) : draft.slug;
}

/**
 * Builds a slug from the title's words and a suffix, which is random or taken from `previous`. Latin letters lose their
 * accents.
 */
export function slugOf(title: string, previous?: string): string {
  const plain = title
    .normalize('NFKD')
    .toLowerCase()
    .replace(/(?<=[a-z])\p{M}+|['’]/gu, '')
    .normalize('NFC');
  const words = plain.match(/[\p{L}\p{N}][\p{L}\p{M}\p{N}]*/gu) ?? ['post'];
  const stem = [...words.join('-')].slice(0, MAX_TITLE_CHARACTERS).join('').replace(/-$/, '');
  const suffix = previous?.slice(-SUFFIX_LENGTH) ?? randomInt(36 ** SUFFIX_LENGTH).toString(36);
  return `${stem}-${suffix.padStart(SUFFIX_LENGTH, '0')}`;
}
