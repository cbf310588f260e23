// What an operator does directly in the database, with no server and no account. This is how the first admin is made.
import type { Database } from '@braid/database';
import { transactWithEvents } from '@braid/events';
import { invalidate, openServiceTables, ROLES, type Role } from '@braid/kit';
import { ConfigError, UsageError } from '@braid/runtime';
import { userTag } from './rules/cache-tags.js';
import { emailRule } from './rules/input.js';
import { changeStanding, NOT_SUSPENDED } from './rules/standings.js';
import { createRandomToken, hashRandomToken } from './secrets/hashing.js';
import { usersService } from './service.js';
import { insertMailedToken } from './store/mailed-tokens.js';
import type { Tables } from './store/tables.js';
import { findLogin, lockUsers } from './store/users.js';

/**
 * Sets a role. The username and role may be in any letter case. The event waits in the outbox until the service runs.
 */
export async function grantRole(
  database: Database,
  username: string,
  roleName: string,
): Promise<{ id: string; username: string; role: Role }> {
  const role = roleNamed(roleName);
  const db = await openServiceTables<Tables>(usersService, database);
  return transactWithEvents(db, async (tx, emit) => {
    const found = await findLogin(tx, 'username', username);
    const [before] = found ? await lockUsers(tx, [found.id]) : [];
    if (!before) throw new ConfigError(`There is no user "${username}". Sign up with that username first.`);
    // Nobody outranks an admin, so nobody could reinstate one.
    const user = await changeStanding(tx, emit, before, { role, ...(role === 'ADMIN' && NOT_SUSPENDED) });
    await invalidate(tx, [userTag(user.id)]);
    return { id: user.id, username: user.username, role: user.role };
  });
}

/** Returns a token with which `email` can sign up in this role, even while sign-up is closed. No mail is sent. */
export async function issueInvitation(database: Database, email: string, roleName: string): Promise<string> {
  const role = roleNamed(roleName);
  const address = emailRule.safeParse(email).data;
  if (!address) throw new UsageError(`"${email}" is not an email address, such as ada@example.com.`);

  const db = await openServiceTables<Tables>(usersService, database);
  if (await findLogin(db, 'email', address)) {
    throw new ConfigError(`${address} already has an account. Use "braid grant" to change its role.`);
  }
  const token = createRandomToken();
  await insertMailedToken(db, { hash: hashRandomToken(token), purpose: 'invitation', address, role });
  return token;
}

function roleNamed(name: string): Role {
  const role = ROLES.find((known) => known === name.toUpperCase());
  if (role) return role;
  throw new UsageError(`There is no role "${name}". Use one of ${ROLES.join(', ')}.`);
}
