import { decodeJwt, decodeProtectedHeader, generateKeyPair, importJWK, SignJWT, UnsecuredJWT } from 'jose';
import type { JWK, JWTPayload } from 'jose';
import { sql } from 'kysely';
import type { Scene } from './scene.js';

/** Tokens that claim to be the admin, each with one thing wrong; and `sound`, made the same way with nothing wrong. */
export async function tokensLikeTheAdmins(scene: Scene): Promise<{ sound: string; bad: Record<string, string> }> {
  const claims = decodeJwt(scene.admin.token);
  const { kid } = decodeProtectedHeader(scene.admin.token);
  const { rows } = await sql<{ jwk: string }>`select private_jwk as jwk from users.signing_keys`.execute(scene.db);
  const { d, ...publicJwk } = JSON.parse(rows[0]!.jwk) as JWK;
  const realKey = await importJWK({ ...publicJwk, d }, 'ES256');

  const sign = (changes: JWTPayload, key = realKey, alg = 'ES256') =>
    new SignJWT({ ...claims, ...changes }).setProtectedHeader({ alg, kid }).sign(key);
  const [header, , signature] = scene.member.token.split('.');

  return {
    sound: await sign({}),
    bad: {
      expired: await sign({ exp: Math.floor(Date.now() / 1000) - 1 }),
      'for another audience': await sign({ aud: 'elsewhere' }),
      'signed with another key': await sign({}, (await generateKeyPair('ES256')).privateKey),
      'signed with the public key as a secret': await sign({}, Buffer.from(JSON.stringify(publicJwk)), 'HS256'),
      "under a member's signature": [header, scene.admin.token.split('.')[1], signature].join('.'),
      unsigned: new UnsecuredJWT(claims).encode(),
    },
  };
}
