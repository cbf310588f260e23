import type { KeySet } from '@braid/runtime';
import { GraphQLError } from 'graphql';
import { errors, jwtVerify } from 'jose';
import { LRUCache } from 'lru-cache';
import { unauthenticated } from '../errors.js';
import { claimsSchema, TOKEN_ALGORITHM, TOKEN_AUDIENCE, TOKEN_ISSUER } from './token-claims.js';
import type { Viewer } from './viewer.js';

export interface VerifiedToken {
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
    const { sub, sid, role, exp } = claimsSchema.parse((await jwtVerify(token, keys, expected)).payload);
    return { viewer: { id: sub, role, sessionId: sid }, expiresAt: exp * 1_000 };
  } catch (error) {
    if (error instanceof GraphQLError) throw error;
    throw error instanceof errors.JWTExpired ? tokenExpired() : unauthenticated('The access token is not valid.');
  }
}
