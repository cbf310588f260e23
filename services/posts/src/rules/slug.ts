import { randomInt } from 'node:crypto';

const MAX_TITLE_CHARACTERS = 60;
const SUFFIX_LENGTH = 8;
/** Wider than what `slugOf` makes, since an imported post keeps its slug. */
const SLUG = /^[\p{L}\p{M}\p{N}._~-]{1,200}$/u;

export const slugs = { matches: (value: unknown): value is string => typeof value === 'string' && SLUG.test(value) };

/** A draft's slug follows its title, unless it was chosen elsewhere and imported. */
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
