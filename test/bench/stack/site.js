const POSTS_A_USER = 50;
const POSTS_A_RARE_WORD = 5;

export const COMMENTS_A_POST = 10;
export const LIKES_A_POST = 2;
export const TAGS = 200;

/** The size of a made-up site with this many posts. Everything grows in step, so each answer stays the same size. */
export function siteOf(posts) {
  if (!Number.isInteger(posts / 1000) || posts <= 0)
    throw new Error(`--posts must be a multiple of 1000, but it is ${posts}.`);
  return { posts, users: posts / POSTS_A_USER, rareWords: posts / POSTS_A_RARE_WORD };
}

/** The id of the nth user, post or comment. Posts are numbered from the oldest. */
export function idOf(kind, n) {
  return `${kind}_${String(n).padStart(23, '0')}`;
}

/** The same, of an SQL expression. */
export function sqlIdOf(kind, n) {
  return `'${kind}_' || lpad((${n})::text, 23, '0')`;
}
