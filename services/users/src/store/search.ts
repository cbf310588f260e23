import { SearchIndex } from '@braid/search';
import { sql, type RawBuilder } from 'kysely';
import type { Tables } from './tables.js';

export const userSearch = new SearchIndex({
  name: 'user_search',
  table: 'users',
  columns: { username: 'text', name: 'text' },
  match: 'prefixes',
});

/** A user who waits to be indexed is found by the `search` column of release 0.1.0. */
export function usersMatching(search: string): RawBuilder<Tables['users']> {
  // Only letters and digits get through, so no operator can.
  const prefixes = (search.match(/[\p{L}\p{M}\p{N}]+/gu) ?? []).map((word) => `'${word}':*`).join(' & ');
  return userSearch.find(search, sql`search @@ to_tsquery('simple', ${prefixes})`);
}
