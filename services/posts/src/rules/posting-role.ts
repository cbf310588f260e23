import { hasRole, ROLES, userError, type Role, type UserErrorPayload, type Viewer } from '@braid/kit';
import { ConfigError } from '@braid/runtime';

/** The least role that may write posts. */
export function readPostingRole(env: NodeJS.ProcessEnv): Role {
  const given = env.BRAID_POSTING_ROLE?.trim() || 'member';
  const role = ROLES.find((known) => known === given.toUpperCase());
  if (role) return role;
  throw new ConfigError(`BRAID_POSTING_ROLE is "${given}". Use member, moderator or admin.`);
}

/** The user error for a viewer who may not write posts, or undefined for one who may. */
export function checkPostingRole(viewer: Viewer, least: Role): UserErrorPayload | undefined {
  if (hasRole(viewer, least)) return undefined;
  const who = least === 'ADMIN' ? 'admins' : 'moderators and admins';
  return userError('FORBIDDEN', null, `Only ${who} may write posts on this site.`);
}
