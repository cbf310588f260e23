import { lineRule } from '@braid/kit';
import { numberTakenNames, shorten, type Adapter, type Notes } from '@braid/transfer';
import { sql } from 'kysely';
import { z } from 'zod';
import { tagRule } from '../rules/input.js';
import { columnRules, type Post } from './rules.js';
import { plainSlug } from './slugs.js';

const MAX_TITLE_CHARACTERS = 200;
const MAX_TAG_CHARACTERS = 40;
const MAX_SLUG_CHARACTERS = 200;

/** Wider than for a slug that is typed, so that a URL with an emoji or a comma in it lasts too. */
const slugRule = z.string().transform(plainSlug).pipe(lineRule(MAX_SLUG_CHARACTERS));

/** Another system's post keeps all of its tags, and stays published even if it has no body. */
export const adapter: Adapter<Post> = {
  fit(input, notes) {
    const post = input as Partial<Post>;
    if (post.title) post.title = shortened(post.title, MAX_TITLE_CHARACTERS, 'titles', notes);
    else if (post.status === 'PUBLISHED') {
      notes.add('changed', 'posts without a title, now "Untitled"', [post.slug ?? '']);
      post.title = 'Untitled';
    }
    // Lower case can be longer, and it is what is stored.
    post.tags &&= post.tags.map((tag) => shortened(tag.toLowerCase(), MAX_TAG_CHARACTERS, 'tags', notes));
    post.earlierSlugs &&= post.earlierSlugs.filter((slug) => isUsable(slug, notes));
    if (post.slug !== undefined && !isUsable(post.slug, notes)) delete post.slug;
  },
  rules: columnRules.extend({
    tags: z
      .array(tagRule)
      .transform((tags) => [...new Set(tags)])
      .default([]),
    slug: slugRule.optional(),
    earlierSlugs: z.array(slugRule).optional(),
  }),
  resolveConflicts: (staged) =>
    numberTakenNames(staged, {
      column: 'slug',
      maxLength: MAX_SLUG_CHARACTERS,
      normalize: (slug) => slug,
      isTaken: (slug) => sql`(
        exists (select from posts where slug = ${slug}) or exists (select from earlier_slugs where slug = ${slug})
      )`,
      precedence: 'published_at is null',
      what: 'slugs that were taken',
    }),
};

function shortened(text: string, max: number, what: string, notes: Notes): string {
  const short = shorten(text, max);
  if (short !== text) notes.add('changed', `long ${what}, shortened`, [short]);
  return short;
}

function isUsable(slug: string, notes: Notes): boolean {
  const { success } = slugRule.safeParse(slug);
  if (!success) notes.add('left out', 'slugs that cannot be stored', [slug]);
  return success;
}
