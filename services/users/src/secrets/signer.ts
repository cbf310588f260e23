import { claimsOf, standingClaimsOf, TOKEN_ALGORITHM, type Viewer } from '@braid/kit';
import { calculateJwkThumbprint, exportJWK, generateKeyPair, importJWK, SignJWT } from 'jose';
import type { JSONWebKeySet, JWK } from 'jose';
import { findOrCreateKeys, type StoredKey } from '../store/signing-keys.js';
import type { Db } from '../store/tables.js';

const ACCESS_TOKEN_SECONDS = 15 * 60;

export interface Signer {
  readonly publicKeys: JSONWebKeySet;
  sign(viewer: Viewer): Promise<string>;
}

/** Signs with the newest stored key, and publishes them all. */
export async function loadSigner(db: Db): Promise<Signer> {
  const keys = await findOrCreateKeys(db, generateKey);
  const [newest] = keys;
  const privateKey = await importJWK(JSON.parse(newest.privateJwk) as JWK, TOKEN_ALGORITHM);
  return {
    publicKeys: { keys: keys.map(publicKeyOf) },
    sign(viewer) {
      const now = Math.floor(Date.now() / 1000);
      return new SignJWT({ ...claimsOf(viewer), ...standingClaimsOf(viewer) })
        .setProtectedHeader({ alg: TOKEN_ALGORITHM, kid: newest.id, typ: 'JWT' })
        .setIssuedAt(now)
        .setExpirationTime(now + ACCESS_TOKEN_SECONDS)
        .sign(privateKey);
    },
  };
}

async function generateKey(): Promise<StoredKey> {
  const jwk = await exportJWK((await generateKeyPair(TOKEN_ALGORITHM, { extractable: true })).privateKey);
  return { id: await calculateJwkThumbprint(jwk), privateJwk: JSON.stringify(jwk) };
}

function publicKeyOf({ id, privateJwk }: StoredKey): JWK {
  const { kty, crv, x, y } = JSON.parse(privateJwk) as JWK;
  return { kty, crv, x, y, kid: id, alg: TOKEN_ALGORITHM, use: 'sig' };
}
