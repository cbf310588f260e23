import type { Database } from '@braid/database';
import { invalidate, openServiceTables, ROLES, type Role } from '@braid/kit';
import { ConfigError, UsageError } from '@braid/runtime';
import { userTag } from './rules/cache-tags.js';
import { usersService } from './service.js';
import type { Tables } from './store/tables.js';
import { findUsersByUsername, updateUser } from './store/users.js';

/**
 * Sets a role directly in the database, which is how the first admin is made. The username and role may be in any
 * letter case.
 */
export async function grantRole(
  database: Database,
  username: string,
  roleName: string,
): Promise<{ id: string; username: string; role: Role }> {
  const role = ROLES.find((known) => known === roleName.toUpperCase());
  if (!role) throw new UsageError(`There is no role "${roleName}". Use one of ${ROLES.join(', ')}.`);

  const db = await openServiceTables<Tables>(usersService, database);
  return db.transaction().execute(async (tx) => {
    const [found] = await findUsersByUsername(tx, [username.toLowerCase()]);
    const user = found && (await updateUser(tx, found.id, { role }));
    if (!user) throw new ConfigError(`There is no user "${username}". Sign up with that username first.`);
    await invalidate(tx, [userTag(user.id)]);
    return { id: user.id, username: user.username, role: user.role };
  });
}
