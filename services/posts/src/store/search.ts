import { SearchIndex } from '@braid/search';
import { sql, type RawBuilder } from 'kysely';
import type { Tables } from './tables.js';

export const postSearch = new SearchIndex({
  name: 'post_search',
  table: 'posts',
  columns: { title: 'text', body: 'html' },
  match: 'stems',
});

/** Drafts are among them. A post that waits to be indexed is found by the `search` column of release 0.1.0. */
export function postsMatching(search: string): RawBuilder<Tables['posts']> {
  // PostgreSQL stacks up each "-" as a negation, and fails at 32. Only one that leads a word or a phrase is kept.
  const limited = search.replace(/-(?!"?[\p{L}\p{N}])/gu, ' ');
  return postSearch.find(
    search,
    sql`published_at is not null and search @@ websearch_to_tsquery('english', ${limited})`,
  );
}
