import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { loadConfig } from '../src/index.js';
import { serve, startGraph, startSubgraphs } from './support/graph.js';
import { startProvider } from './support/provider.js';

const guardedBy = (directive) => ({
  vault: { sdl: `type Query { gold: Int ${directive} }`, resolvers: { Query: { gold: () => 1 } } },
});

/** `ask` gives "granted", or the code of the error. */
async function gatewayFor(settings, directive = '@authenticated') {
  const provider = await startProvider();
  const { query } = await startGraph(guardedBy(directive), { auth: { jwt: [{ ...provider.settings, ...settings }] } });
  const send = async (headers) => (await query('{ gold }', {}, headers)).errors?.[0].extensions.code ?? 'granted';
  return { provider, send, ask: async (claims) => await send(await provider.bearer(claims)) };
}

function passTime(ms) {
  onTestFinished(() => vi.useRealTimers());
  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + ms });
}

const DENIED = 'UNAUTHORIZED_FIELD_OR_TYPE';

describe('a withdrawn key', () => {
  it.each([61_000, -120_000])('is rejected by the first request after the clock has moved %d ms', async (ms) => {
    const { provider, send } = await gatewayFor({});
    const token = await provider.bearer();
    expect([await send(token), await send(token)]).toEqual(['granted', 'granted']);
    await provider.rotate();
    passTime(ms);
    expect(await send(token)).toBe('UNAUTHENTICATED');
  });

  it('is rejected as soon as the new keys are known, even for a token that was verified before', async () => {
    const { provider, send, ask } = await gatewayFor({});
    const token = await provider.bearer();
    expect([await send(token), await send(token)]).toEqual(['granted', 'granted']);
    await provider.rotate();
    passTime(2000);
    expect([await ask(), await send(token)]).toEqual(['granted', 'UNAUTHENTICATED']);
  });
});

it('keeps the last keys through a long outage of the provider', async () => {
  const { provider, ask } = await gatewayFor({});
  expect(await ask()).toBe('granted');
  await provider.stop();
  passTime(300_000);
  expect(await ask()).toBe('granted');
});

describe('clientId', () => {
  it("stands in for the audience, which Cognito's access tokens lack", async () => {
    const { ask } = await gatewayFor({ audience: undefined, clientId: ['web', 'ios'] });
    expect(await ask({ aud: undefined, client_id: 'ios' })).toBe('granted');
    expect(await ask({ aud: undefined, client_id: 'other' })).toBe('UNAUTHENTICATED');
    expect(await ask({ aud: 'web', token_use: 'id' })).toBe('UNAUTHENTICATED');
  });

  it('is checked as well as the audience when both are set', async () => {
    const { ask } = await gatewayFor({ clientId: 'web' });
    expect([await ask({ client_id: 'web' }), await ask({}), await ask({ client_id: 'web', aud: 'other' })]).toEqual([
      'granted',
      'UNAUTHENTICATED',
      'UNAUTHENTICATED',
    ]);
  });

  it('can come from the environment, where it or the audience must be set', async () => {
    const env = { BRAID_JWKS_URL: 'http://127.0.0.1/keys', BRAID_JWT_ISSUER: 'id', BRAID_JWT_AUDIENCE: '' };
    await expect(loadConfig({ env })).rejects.toThrow('Set audience, or clientId');
    const { auth } = await loadConfig({ env: { ...env, BRAID_JWT_CLIENT_ID: 'web', BRAID_JWT_SCOPES_CLAIM: 'roles' } });
    expect(auth.jwt).toMatchObject([{ clientId: ['web'], scopesClaim: ['roles'] }]);
  });
});

it.each([
  ['permissions', { permissions: ['read', 'admin'] }, { scope: 'admin' }],
  [['scp', 'roles'], { scp: 'read', roles: ['admin'] }, { roles: ['former admin'] }],
  ['realm_access.roles', { realm_access: { roles: ['admin'] } }, { realm_access: null }],
  ['https://shop.example/scopes', { 'https://shop.example/scopes': 'read admin' }, {}],
])('reads scopes from %j alone', async (scopesClaim, enough, tooLittle) => {
  const { ask } = await gatewayFor({ scopesClaim }, '@requiresScopes(scopes: [["admin"]])');
  expect([await ask(enough), await ask(tooLittle)]).toEqual(['granted', DENIED]);
});

describe('a single value in place of a list', () => {
  it.each([
    ['"ab"', ['ab', 'ab c']],
    ['["ab", "c"]', ['ab', 'c', 'ab c']],
    ['[["ab", "c"], "a"]', ['a', 'ab c']],
  ])('is coerced in @requiresScopes(scopes: %s)', async (scopes, granted) => {
    const provider = await startProvider();
    const { sdl } = await startSubgraphs(guardedBy(`@requiresScopes(scopes: ${scopes})`));
    // Apollo's composer keeps the spelling that the subgraph used.
    expect(sdl).toContain(`@requiresScopes(scopes: ${scopes})`);
    const { query } = await serve(sdl, { auth: { jwt: [provider.settings] } });
    const seen = [];
    for (const scope of ['a', 'b', 'ab', 'c', 'ab c'])
      if ((await query('{ gold }', {}, await provider.bearer({ scope }))).data.gold) seen.push(scope);
    expect(seen).toEqual(granted);
  });
});
