import { unauthenticated } from '../errors.js';

export const ROLES = ['MEMBER', 'MODERATOR', 'ADMIN'] as const;
export type Role = (typeof ROLES)[number];

/** Who is signed in. */
export interface Viewer {
  readonly id: string;
  readonly role: Role;
  readonly sessionId: string;
}

export function requireViewer(viewer: Viewer | null): Viewer {
  if (viewer) return viewer;
  throw unauthenticated('Sign in first, and send the access token as "Authorization: Bearer <accessToken>".');
}

export function isModerator({ role }: Viewer): boolean {
  return role === 'MODERATOR' || role === 'ADMIN';
}
