import { ConfigError, remoteKeys, type KeySet, type Logger } from '@braid/runtime';
import { GraphQLError } from 'graphql';
import { createLocalJWKSet, errors, jwtVerify, type JSONWebKeySet, type JWTPayload } from 'jose';
import { LRUCache } from 'lru-cache';
import { z } from 'zod';
import { forbidden, serviceUnavailable, unauthenticated } from './errors.js';
import { idKind } from './ids.js';

export const ROLES = ['MEMBER', 'MODERATOR', 'ADMIN'] as const;
export type Role = (typeof ROLES)[number];

/** Who is signed in. */
export interface Viewer {
  readonly id: string;
  readonly role: Role;
  readonly sessionId: string;
  /** A suspended account can read, but not write. */
  readonly isSuspended?: boolean;
  /** The version of the standing that `role` and `isSuspended` come from. Absent, it is 0. */
  readonly standingVersion?: number;
}

export function requireViewer(viewer: Viewer | null): Viewer {
  if (viewer) return viewer;
  throw unauthenticated('Sign in first, and send the access token as "Authorization: Bearer <accessToken>".');
}

/** As `requireViewer`, and throws for a suspended account. */
export function requireWriter(viewer: Viewer | null): Viewer {
  const writer = requireViewer(viewer);
  if (writer.isSuspended) throw forbidden('This account is suspended, so it can read but not write. Ask a moderator.');
  return writer;
}

/** Whether the viewer has this role or a higher one. */
export function hasRole({ role }: Viewer, least: Role): boolean {
  return ROLES.indexOf(role) >= ROLES.indexOf(least);
}

export function isModerator({ role }: Viewer): boolean {
  return role === 'MODERATOR' || role === 'ADMIN';
}

export const TOKEN_ISSUER = 'braid-users';
export const TOKEN_AUDIENCE = 'braid';
export const TOKEN_ALGORITHM = 'ES256';

/** The form of a token's `sub`. */
export const viewerIds = idKind('user_');

const SCOPES: Record<Role, string> = {
  MEMBER: 'write',
  MODERATOR: 'write moderate',
  ADMIN: 'write moderate admin',
};

const claimsSchema = z.object({
  sub: z.string().refine(viewerIds.matches),
  sid: z.string(),
  role: z.enum(ROLES),
  exp: z.number(),
  ver: z.number().optional(),
  suspended: z.boolean().optional(),
});

/** The claims of an access token, apart from its times and the account's standing. */
export function claimsOf({ id, role, sessionId, isSuspended }: Viewer): Record<string, string> {
  const scope = isSuspended ? '' : SCOPES[role];
  return { iss: TOKEN_ISSUER, aud: TOKEN_AUDIENCE, sub: id, sid: sessionId, role, scope };
}

/** The claims by which a service orders a token among the events about its account. */
export function standingClaimsOf({ isSuspended, standingVersion }: Viewer): JWTPayload {
  return { ...(standingVersion ? { ver: standingVersion } : {}), ...(isSuspended && { suspended: true }) };
}

/** The keys that verify tokens, from a given JWKS or from its URL. */
export function keySourceOf(service: string, keys: JSONWebKeySet | string | undefined, logger: Logger): KeySet {
  if (typeof keys === 'object') return Object.assign(createLocalJWKSet(keys), { version: () => 0 });
  if (keys) return remoteKeys(keys, logger, serviceUnavailable);
  throw new ConfigError(
    `The ${service} service needs JWKS_URL to verify tokens. Set it to /.well-known/jwks.json of the users service.`,
  );
}

interface VerifiedToken {
  readonly viewer: Viewer;
  /** In milliseconds since the epoch. */
  readonly expiresAt: number;
}

export type TokenVerifier = (authorization: string) => Promise<VerifiedToken>;

export function tokenExpired(): GraphQLError {
  return unauthenticated('The access token has expired. Get a new one with refreshSession.');
}

export function createTokenVerifier(keys: KeySet): TokenVerifier {
  // Checking a signature costs more than most queries, and a client sends the same token many times.
  const verified = new LRUCache<string, { result: VerifiedToken; keysVersion: number }>({ max: 10_000 });

  return async (authorization) => {
    const token = /^Bearer +(\S+)$/i.exec(authorization)?.[1];
    if (!token) throw unauthenticated('The Authorization header must be "Bearer <accessToken>".');

    const keysVersion = keys.version();
    const known = verified.get(token);
    let result = known?.keysVersion === keysVersion ? known?.result : undefined;
    if (!result) {
      result = await verify(token, keys);
      if (keysVersion !== undefined) verified.set(token, { result, keysVersion });
    }
    if (result.expiresAt <= Date.now()) throw tokenExpired();
    return result;
  };
}

async function verify(token: string, keys: KeySet): Promise<VerifiedToken> {
  try {
    const expected = { issuer: TOKEN_ISSUER, audience: TOKEN_AUDIENCE, algorithms: [TOKEN_ALGORITHM] };
    const { sub, sid, role, exp, ver, suspended } = claimsSchema.parse(
      (await jwtVerify(token, keys, expected)).payload,
    );
    const viewer = { id: sub, role, sessionId: sid, isSuspended: suspended, standingVersion: ver };
    return { viewer, expiresAt: exp * 1_000 };
  } catch (error) {
    if (error instanceof GraphQLError) throw error;
    throw error instanceof errors.JWTExpired ? tokenExpired() : unauthenticated('The access token is not valid.');
  }
}
