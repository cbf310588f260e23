import { CREATED_AT_NAMES, type Check, type Transfer } from '@braid/transfer';
import { sql } from 'kysely';
import { z } from 'zod';
import { userDeleted, userIds } from '../contracts.js';
import { profileRules, signUpRules } from '../rules/input.js';
import { usersService } from '../service.js';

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

const { username, email, name } = signUpRules.shape;
const rules = profileRules.pick({ bio: true }).extend({ username, email, name, createdAt: z.string().optional() });

/** An imported user is a member without a password, until an admin issues a token to set one. */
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
  toRow: ({ bio = null, createdAt, ...user }, now) => ({ ...user, bio, created_at: createdAt ?? now }),
  checks: [...uniquenessOf('username'), ...uniquenessOf('email')],
  deletion: { event: userDeleted, field: 'userId' },
  // With the signing key, whoever read a backup could make an admin's token; a restored service makes a new one.
  // Sessions and tokens that were ended after the export must not come back with it.
  notExported: ['signing_keys', 'sessions', 'refresh_tokens', 'password_tokens', 'password_attempts', 'mailed_tokens', 'mail_outbox'],
};
