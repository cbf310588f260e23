import { generateKeyPair, UnsecuredJWT } from 'jose';
import { expect, it, vi } from 'vitest';
import { faults, serve, startGraph, startSubgraphs } from './support/graph.js';
import { startProvider } from './support/provider.js';

const DENIED = 'UNAUTHORIZED_FIELD_OR_TYPE';
const vault = {
  sdl: `type Query { open: Int, mine: Int @authenticated, gold: Int @requiresScopes(scopes: [["a", "b"], ["root"]]), boxes: [Box], note: Note }
    type Mutation { wipe: Int @authenticated, ping: Int }
    type Box { id: ID, code: Int! @authenticated }  type Note @authenticated { text: String }`,
  resolvers: {
    Query: { open: () => 1, mine: () => 2, gold: () => 3, boxes: () => [{ code: 4 }], note: () => ({ text: 'a' }) },
    Mutation: { ping: () => 5 },
  },
};

async function guarded() {
  const provider = await startProvider();
  return { provider, ...(await startGraph({ vault }, { auth: { jwt: [provider.settings] } })) };
}

it('never fetches a field that the caller may not read', async () => {
  const { query, vault } = await guarded();
  const reply = await query('{ open m: mine boxes { code } note { text } }');
  expect(reply.data).toEqual({ open: 1, m: null, boxes: [null], note: null });
  expect(faults(reply)).toEqual([`${DENIED} m`, `${DENIED} boxes.0.code`, `${DENIED} note`]);
  expect((await query('mutation { wipe ping }')).data).toEqual({ wipe: null, ping: 5 });
  expect(vault.requests.map(({ query }) => query)).toEqual(['query{open boxes{__typename}}', 'mutation{ping}']);
});

it("enforces a rule that is on an interface's field alone, as older composition allowed", async () => {
  const sdl =
    'type Query { pet: Pet, a: Int @authenticated } interface Pet { name: String } type Cat implements Pet { name: String }';
  const started = await startSubgraphs({
    pets: { sdl, resolvers: { Query: { pet: () => ({ __typename: 'Cat', name: 'Tom' }) } } },
  });
  const { query } = await serve(started.sdl.replace(/(interface Pet[^}]*name: String)/, '$1 @authenticated'));
  const reply = await query('{ pet { name } }');
  expect([reply.data, faults(reply)]).toEqual([{ pet: { name: null } }, [`${DENIED} pet.name`]]);
});

it('needs every scope of one alternative', async () => {
  const { query, provider } = await guarded();
  const read = async (claims) => (await query('{ mine gold }', {}, await provider.bearer(claims))).data;
  expect(await read({ scope: 'a b' })).toEqual({ mine: 2, gold: 3 });
  expect(await read({ scope: 'a' })).toEqual({ mine: 2, gold: null });
  expect(await read({ scp: ['root'] })).toEqual({ mine: 2, gold: 3 });
  expect((await query('{ mine gold }')).data).toEqual({ mine: null, gold: null });
});

it('refuses a token that is expired, forged, unsigned or meant for another', async () => {
  const { post, provider, vault } = await guarded();
  const unsigned = new UnsecuredJWT({ iss: provider.settings.issuer, aud: 'shop' }).setExpirationTime('1h').encode();
  const tokens = [
    [await provider.bearer({ exp: Math.floor(Date.now() / 1000) - 2 }), 'TOKEN_EXPIRED'],
    [await provider.bearer({ exp: undefined }), 'UNAUTHENTICATED'],
    [await provider.bearer({ aud: 'other' }), 'UNAUTHENTICATED'],
    [await provider.bearer({ iss: 'other' }), 'UNAUTHENTICATED'],
    [await provider.bearer({}, (await generateKeyPair('ES256')).privateKey), 'UNAUTHENTICATED'],
    [await provider.bearer({}, new Uint8Array(32), 'HS256'), 'UNAUTHENTICATED'],
    [{ authorization: `Bearer ${unsigned}` }, 'UNAUTHENTICATED'],
    [{ authorization: 'Bearer nonsense' }, 'UNAUTHENTICATED'],
  ];
  for (const [headers, code] of tokens) {
    const reply = await post({ query: '{ open }' }, headers);
    expect([reply.status, faults(await reply.json())]).toEqual([401, [code]]);
  }
  expect(vault.requests).toEqual([]);
});

it('takes the tokens of several providers, follows a new key, and outlasts a provider', async () => {
  const providers = [await startProvider('one'), await startProvider('two')];
  const { query } = await startGraph({ vault }, { auth: { jwt: providers.map(({ settings }) => settings) } });
  const signsIn = async (provider) =>
    expect(await query('{ mine }', {}, await provider.bearer())).toEqual({ data: { mine: 2 } });
  for (const provider of providers) await signsIn(provider);

  await providers[0].rotate();
  await vi.waitFor(() => signsIn(providers[0]), 10_000);
  await providers[0].stop();
  await signsIn(providers[0]);
});

it('believes no token when it has no keys to check it with', async () => {
  const { query } = await startGraph({ vault });
  expect(faults(await query('{ mine }', {}, await (await startProvider()).bearer()))).toEqual([`${DENIED} mine`]);
});
