import { randomUUID } from 'node:crypto';
import { createServer } from 'node:http';
import { listen } from '@braid/runtime';
import { exportJWK, generateKeyPair, SignJWT, type JWTPayload } from 'jose';
import { claimsOf, TOKEN_ALGORITHM, viewerIds, type Role } from '../auth.js';
import { sendJson } from '../server/json.js';

export interface TestUser {
  readonly id: string;
  readonly token: string;
}

export interface TestIssuer {
  readonly jwksUrl: string;
  /** A new user with a signed token. `claims` replace the usual ones. */
  user(role?: Role, claims?: JWTPayload): Promise<TestUser>;
  stop(): Promise<void>;
}

/** Signs tokens and serves their key, so that a service can be tested without the users service. */
export async function startTestIssuer(): Promise<TestIssuer> {
  const { publicKey, privateKey } = await generateKeyPair(TOKEN_ALGORITHM);
  const header = { alg: TOKEN_ALGORITHM, kid: randomUUID() };
  const keys = [{ ...(await exportJWK(publicKey)), ...header }];
  const server = createServer((_, response) => sendJson(response, 200, { keys }));
  const listener = await listen(server, { host: '127.0.0.1', port: 0 });

  return {
    jwksUrl: listener.origin,
    async user(role = 'MEMBER', claims = {}) {
      const id = viewerIds.create();
      const usual = { ...claimsOf({ id, role, sessionId: randomUUID() }), exp: Math.floor(Date.now() / 1_000) + 900 };
      return { id, token: await new SignJWT({ ...usual, ...claims }).setProtectedHeader(header).sign(privateKey) };
    },
    stop: () => listener.drain(),
  };
}
