import { invalidateAll } from '@braid/kit';
import { CREATED_AT_NAMES, type Check, type Transfer } from '@braid/transfer';
import { sql } from 'kysely';
import { z } from 'zod';
import { userDeleted, userIds } from '../contracts.js';
import { profileRules, signUpRules } from '../rules/input.js';
import { usersService } from '../service.js';
import { userSearch } from '../store/search.js';
import { fitUser, resolveUserConflicts } from './adapter.js';

/**
 * Finds the rows that would violate the column's unique index before they are written, so that the error can name them.
 */
function uniquenessOf(column: 'username' | 'email'): Check[] {
  const lowered = (table: string) => sql`lower(${sql.id(table, column)})`;
  return [
    {
      column,
      reason: 'is taken by an existing account',
      violations: (incoming) => sql`
        select position from ${incoming} as incoming join users on ${lowered('users')} = ${lowered('incoming')}`,
    },
    {
      column,
      reason: 'is taken by an earlier row, in this or another letter case',
      violations: (incoming) => sql`
        select position from (
          select position, row_number() over (partition by ${lowered('incoming')} order by position) as rank
          from ${incoming} as incoming
        ) as ranked where rank > 1`,
    },
  ];
}

// A verification link would prove the address for whoever signed up with it. A reset also locks that person out.
const emailIsProven: Check = {
  column: 'email',
  reason:
    'belongs to an account that has not verified it. Have the owner of the address reset the password, which ends all sessions, or change it in the file',
  violations: (incoming) => sql`
    select position from ${incoming} as incoming join users on lower(users.email) = lower(incoming.email)`,
};

const { username, email, name } = signUpRules.shape;
const rules = profileRules.pick({ bio: true }).extend({ username, email, name, createdAt: z.string().optional() });

/** An imported user is a member without a password, until they set one by a reset mail or an admin's token. */
export const usersTransfer: Transfer<z.infer<typeof rules>> = {
  service: usersService,
  ids: userIds,
  columns: {
    username: { type: 'line', required: true },
    email: { type: 'line', required: true },
    name: { type: 'line', required: true },
    bio: { type: 'text' },
    createdAt: { type: 'date', fallbacks: [...CREATED_AT_NAMES, 'dateJoined', 'joinedAt', 'userRegistered'] },
  },
  originalNames: ['username', 'email', 'name', 'bio'],
  publishes: 'profile',
  rules,
  adapter: {
    fit: fitUser,
    rules,
    resolveConflicts: resolveUserConflicts,
    checks: [emailIsProven],
  },
  toRow: ({ bio = null, createdAt, ...user }, now) => ({ ...user, bio, created_at: createdAt ?? now }),
  checks: [...uniquenessOf('username'), ...uniquenessOf('email')],
  index: (db) => userSearch.catchUp(db, invalidateAll),
  deletion: { event: userDeleted, field: 'userId' },
  // With the signing key, whoever read a backup could make an admin's token; a restored service makes a new one.
  // Sessions and tokens that were ended after the export must not come back with it.
  notExported: [
    'signing_keys',
    'sessions',
    'refresh_tokens',
    'password_tokens',
    'password_attempts',
    'mailed_tokens',
    'mail_outbox',
  ],
};
