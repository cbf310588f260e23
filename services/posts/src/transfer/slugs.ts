import type { Check, Transfer } from '@braid/transfer';
import { sql } from 'kysely';
import { decodeSlug } from '../rules/slug.js';

/** WordPress percent-encodes a slug that is not ASCII, and static sites put slashes around one. */
export function plainSlug(text: string): string {
  return decodeSlug(text.trim().replace(/^\/|\/$/g, ''));
}

export const slugChecks: Check[] = [
  {
    column: 'slug',
    reason: 'is taken by an existing post',
    violations: (incoming) => sql`select position from ${incoming} as incoming join posts using (slug)`,
  },
  {
    column: 'slug',
    reason: 'is an earlier slug of an existing post',
    violations: (incoming) => sql`select position from ${incoming} as incoming join earlier_slugs using (slug)`,
  },
  {
    column: 'slug',
    reason: 'is taken by an earlier row',
    violations: (incoming) => sql`
      select position from ${incoming} as incoming
      except select min(position) from ${incoming} as incoming group by slug`,
  },
];

/** A slug leads to one post: the one that has it now, or else the first to claim it, and a published one before a draft. */
export const earlierSlugs: NonNullable<Transfer['related']> = {
  columns: { earlier_slugs: 'text[]' },
  write: (staged, tx) =>
    sql`
      insert into earlier_slugs (slug, post_id)
      select distinct on (earlier.slug) earlier.slug, staged.id
      from ${staged} as staged, unnest(staged.earlier_slugs) as earlier (slug)
      where not exists (select from posts where posts.slug = earlier.slug collate "C")
      order by earlier.slug, staged.published_at is null, staged.position
      on conflict do nothing`.execute(tx),
};
