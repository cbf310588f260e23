import { z } from 'zod';
import { userIds } from '../ids.js';
import { ROLES, type Role, type Viewer } from './viewer.js';

export const TOKEN_ISSUER = 'braid-users';
export const TOKEN_AUDIENCE = 'braid';
export const TOKEN_ALGORITHM = 'ES256';

const SCOPES: Record<Role, string> = {
  MEMBER: 'write',
  MODERATOR: 'write moderate',
  ADMIN: 'write moderate admin',
};

export const claimsSchema = z.object({
  sub: z.string().refine(userIds.matches),
  sid: z.string(),
  role: z.enum(ROLES),
  exp: z.number(),
});

/** The claims of an access token, apart from its times. */
export function claimsOf({ id, role, sessionId }: Viewer): Record<string, string> {
  return { iss: TOKEN_ISSUER, aud: TOKEN_AUDIENCE, sub: id, sid: sessionId, role, scope: SCOPES[role] };
}
