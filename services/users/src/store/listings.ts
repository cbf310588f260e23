import type { Listing } from '@braid/kit';
import { sql } from 'kysely';
import { userIds } from '../contracts.js';
import { USER_COLUMNS, type Db, type UserRow } from './tables.js';

export function allUsers(db: Db, search: string | undefined): Listing<UserRow> {
  const all = db.selectFrom('users').select([...USER_COLUMNS, 'createdAt as listedAt']);
  return {
    key: `all ${search ?? ''}`,
    ids: userIds,
    order: 'newest first',
    counter: search ? undefined : { name: 'user_total' },
    // "offset 0" makes the planner find the matches first, rather than walk all users in the hope of filling the page.
    rows: () =>
      search ? all.where(sql<boolean>`search @@ to_tsquery('simple', ${prefixQuery(search)})`).offset(sql.lit(0)) : all,
  };
}

export function suspendedUsers(db: Db): Listing<UserRow> {
  return {
    key: 'suspended',
    ids: userIds,
    order: 'newest first',
    rows: () =>
      db
        .selectFrom('users')
        .select([...USER_COLUMNS, sql<Date>`suspended_at`.as('listedAt')])
        .where('suspendedAt', 'is not', null),
  };
}

export function followListing(db: Db, side: 'followers' | 'following'): Listing<UserRow> {
  const [listed, owning] =
    side === 'followers' ? (['followerId', 'followeeId'] as const) : (['followeeId', 'followerId'] as const);
  // The index can start at a cursor only if both halves of it are columns of `follows`.
  const [, ...besideTheId] = USER_COLUMNS;
  return {
    key: side,
    ids: userIds,
    order: 'newest first',
    counter: side === 'followers' ? { name: 'follower_counts' } : undefined,
    rows: (owner) =>
      db
        .selectFrom('follows')
        .innerJoin('users', 'users.id', listed)
        .select([...besideTheId, `${listed} as id`, 'follows.createdAt as listedAt'])
        .where(owning, '=', owner),
  };
}

/** Every word must begin some word of the user's. Only letters and digits get through, so no operator can. */
function prefixQuery(search: string): string {
  return (search.match(/[\p{L}\p{M}\p{N}]+/gu) ?? []).map((word) => `'${word}':*`).join(' & ');
}
