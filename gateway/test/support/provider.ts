import { createServer } from 'node:http';
import { listen } from '@braid/runtime';
import { exportJWK, generateKeyPair, SignJWT } from 'jose';
import { onTestFinished } from 'vitest';

/** An identity provider with a JWKS on loopback. `rotate` replaces its key. */
export async function startProvider(issuer = 'https://id.example') {
  let kid = 0;
  let keys;
  const rotate = async () => ((keys = await generateKeyPair('ES256')), kid++);
  await rotate();
  const server = createServer(async (_, response) =>
    response.end(JSON.stringify({ keys: [{ ...(await exportJWK(keys.publicKey)), kid: `${kid}` }] })),
  );
  const listener = await listen(server, { host: '127.0.0.1', port: 0 });
  onTestFinished(() => listener.drain(0));

  async function bearer(claims = {}, key = keys.privateKey, alg = 'ES256') {
    const all = { iss: issuer, aud: 'shop', sub: 'u1', exp: Math.floor(Date.now() / 1000) + 600, ...claims };
    return { authorization: `Bearer ${await new SignJWT(all).setProtectedHeader({ alg, kid: `${kid}` }).sign(key)}` };
  }
  return {
    settings: { jwksUrl: listener.origin, issuer, audience: 'shop' },
    bearer,
    rotate,
    stop: () => listener.drain(0),
  };
}
