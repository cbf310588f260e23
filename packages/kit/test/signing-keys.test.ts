import { createServer } from 'node:http';
import { listen } from '@braid/runtime';
import { pino } from 'pino';
import { expect, it, onTestFinished, vi } from 'vitest';
import { createTokenVerifier, keySourceOf } from '../src/auth.js';
import { startTestIssuer } from '../src/testing/test-issuer.js';

it.each(['has', 'has not'])('rejects a token that it %s seen, a minute after its key was withdrawn', async (seen) => {
  const issuer = await startTestIssuer();
  let jwks = await (await fetch(issuer.jwksUrl)).text();
  const server = createServer((_, response) => response.end(jwks));
  const { origin, drain } = await listen(server, { host: '127.0.0.1', port: 0 });
  onTestFinished(() => Promise.all([vi.useRealTimers(), drain(0), issuer.stop()]));
  const verify = createTokenVerifier(keySourceOf('notes', origin, pino({ level: 'silent' })));
  const [first, second] = [await issuer.user(), await issuer.user()];
  for (let times = 0; times < 2; times++) expect((await verify(`Bearer ${first.token}`)).viewer.id).toBe(first.id);

  jwks = '{"keys":[]}';
  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 61_000 });
  await expect(verify(`Bearer ${(seen === 'has' ? first : second).token}`)).rejects.toThrow('is not valid');
});
