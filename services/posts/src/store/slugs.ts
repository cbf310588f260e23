import { lockIds } from '@braid/kit';
import { sql, type Transaction } from 'kysely';
import { POST_COLUMNS, type Db, type PostRow, type Tables } from './tables.js';

/** Each post that has one of these slugs or had it before, with that slug as `foundBy`. */
export function findPostsBySlug(db: Db, slugs: string[]): Promise<(PostRow & { foundBy: string })[]> {
  const anySlug = sql<string>`any(${slugs})`;
  const earlier = db
    .selectFrom('earlierSlugs')
    .innerJoin('posts', 'posts.id', 'postId')
    .select([...POST_COLUMNS, 'earlierSlugs.slug as foundBy'])
    .where('earlierSlugs.slug', '=', anySlug);
  return db
    .selectFrom('posts')
    .select([...POST_COLUMNS, 'slug as foundBy'])
    .where('slug', '=', anySlug)
    .unionAll(earlier)
    .execute();
}

/**
 * Whether no other post has this slug or had it before. If so, none can take it until the transaction ends. A lock
 * stands in for the unique index that two tables cannot share.
 */
export async function reserveSlug(tx: Transaction<Tables>, slug: string, postId: string): Promise<boolean> {
  await lockIds(tx, [`slug ${slug}`], 'exclusive');
  return (await findPostsBySlug(tx, [slug])).every(({ id }) => id === postId);
}

/** Keeps the slug that a post is leaving. The one that it takes may be one that it had before. */
export async function rememberSlug(tx: Db, { id, slug }: PostRow, next: string): Promise<void> {
  await tx.deleteFrom('earlierSlugs').where('slug', '=', next).execute();
  await tx
    .insertInto('earlierSlugs')
    .values({ slug, postId: id })
    .onConflict((conflict) => conflict.column('slug').doUpdateSet({ postId: id }))
    .execute();
}
