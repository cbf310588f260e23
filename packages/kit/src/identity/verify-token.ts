import { GraphQLError } from 'graphql';
import { errors, jwtVerify, type JWTVerifyGetKey } from 'jose';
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

export function createTokenVerifier(keys: JWTVerifyGetKey): TokenVerifier {
  // Checking a signature costs more than most queries, and a client sends the same token many times.
  const verified = new LRUCache<string, VerifiedToken>({ max: 10_000 });

  return async (authorization) => {
    const token = /^Bearer +(\S+)$/i.exec(authorization)?.[1];
    if (!token) throw unauthenticated('The Authorization header must be "Bearer <accessToken>".');

    let result = verified.get(token);
    if (!result) verified.set(token, (result = await verify(token, keys)));
    if (result.expiresAt <= Date.now()) throw tokenExpired();
    return result;
  };
}

async function verify(token: string, keys: JWTVerifyGetKey): Promise<VerifiedToken> {
  try {
    const expected = { issuer: TOKEN_ISSUER, audience: TOKEN_AUDIENCE, algorithms: [TOKEN_ALGORITHM] };
    const { sub, sid, role, exp } = claimsSchema.parse((await jwtVerify(token, keys, expected)).payload);
    return { viewer: { id: sub, role, sessionId: sid }, expiresAt: exp * 1_000 };
  } catch (error) {
    if (error instanceof GraphQLError) throw error;
    throw error instanceof errors.JWTExpired ? tokenExpired() : unauthenticated('The access token is not valid.');
  }
}
