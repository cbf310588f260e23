import type { Listing } from '@braid/kit';
import { sql } from 'kysely';
import { userIds } from '../contracts.js';
import { usersMatching } from './search.js';
import { USER_COLUMNS, type Db, type Tables, type UserRow } from './tables.js';

export function allUsers(db: Db, search: string | undefined): Listing<UserRow> {
  const users = search ? usersMatching(search) : sql.table('users').$castTo<Tables['users']>();
  return {
    key: `all ${search ?? ''}`,
    ids: userIds,
    order: 'newest first',
    counter: search ? undefined : { name: 'user_total' },
    rows: () => db.selectFrom(users.as('users')).select([...USER_COLUMNS, 'createdAt as listedAt']),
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
