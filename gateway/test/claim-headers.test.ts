import { expect, it, vi } from 'vitest';
import { hold, startGraph } from './support/graph.js';
import { startProvider } from './support/provider.js';
import { shop } from './support/shop.js';
import { subscribe } from './support/subscribers.js';

const eventually = (check) => vi.waitFor(check, 20_000);

/** `whoAmI` and `seenBy` give the `x-user` that the users subgraph got. */
async function claimingShop({ headers, ...settings } = {}) {
  const provider = await startProvider();
  const { definitions, events, product } = shop();
  const { Query, User } = definitions.users.resolvers;
  Query.whoAmI = User.seenBy = (_, __, { headers, response }) => {
    response.setHeader('cache-control', 'public, max-age=60');
    return headers['x-user'];
  };
  const graph = await startGraph(definitions, {
    auth: { jwt: [provider.settings] },
    headers: { forward: ['x*'], fromClaims: { 'X-User': 'sub' }, ...headers },
    ...settings,
  });
  return { ...graph, bearer: provider.bearer, events, product };
}

it('sends each kind of claim as one header, and none for a claim that is missing or was rounded', async () => {
  const claims = {
    sub: 'auth0|7',
    name: ' José\r\nx-admin: 100%',
    roles: ['a, b', 'é'],
    org: { id: 7 },
    'https://app.example/paid': false,
    long: 2 ** 60,
    none: null,
  };
  const names = ['sub', 'name', 'roles', 'org.id', 'https://app.example/paid', 'long', 'none', 'org.constructor'];
  const fromClaims = Object.fromEntries(names.map((claim, at) => [`x-${at}`, claim]));
  const { query, users, bearer } = await claimingShop({ headers: { fromClaims } });
  await query('{ whoAmI }', {}, await bearer(claims));
  expect(Object.fromEntries(Object.entries(users.requests[0].headers).filter(([name]) => /^x-\d/.test(name)))).toEqual({
    'x-0': 'auth0|7',
    'x-1': '%20Jos%C3%A9%0D%0Ax-admin: 100%25',
    'x-2': '["a, b","\\u00e9"]',
    'x-3': '7',
    'x-4': 'false',
  });
});

it("drops the client's own header for every subgraph, with a token, without one, and without the claim", async () => {
  const { query, users, reviews, bearer } = await claimingShop({
    headers: { fromClaims: {} },
    subgraphs: { users: { headers: { fromClaims: { 'x-user': 'sub' } } } },
  });
  const own = { 'x-user': 'root', x_user: 'root', 'x-other': 'kept' };
  for (const token of [await bearer(), {}, await bearer({ sub: undefined })])
    await query('{ whoAmI reviewCount }', {}, { ...own, ...token });

  const seen = ({ requests }) => requests.map(({ headers }) => [headers['x-user'], headers.x_user, headers['x-other']]);
  const without = [undefined, undefined, 'kept'];
  expect(seen(users)).toEqual([['u1', undefined, 'kept'], without, without]);
  expect(seen(reviews)).toEqual([without, without, without]);
});

it('shares neither a request in flight nor a cache entry between different claims', async () => {
  const { query, users, bearer } = await claimingShop({ cache: { enabled: true } });
  const ask = async (sub) => (await query('{ whoAmI }', {}, await bearer({ sub }))).data.whoAmI;
  const held = hold(users);
  const overlapping = Promise.all([ask('ada'), ask('bo')]);
  await eventually(() => expect(users.requests).toHaveLength(2));
  held.release();
  expect(await overlapping).toEqual(['ada', 'bo']);
  expect([await ask('bo'), await ask('ada'), await ask('cy')]).toEqual(['bo', 'ada', 'cy']);
  expect(users.requests).toHaveLength(3);
});

it("gives a shared subscription and its joins the claim, and never the client's connectionParams", async () => {
  const { url, bearer, events, product } = await claimingShop({
    headers: { fromConnectionParams: ['x-user'] },
    subgraphs: { products: { subscriptions: { share: true } } },
  });
  const subscribers = [await bearer({ sub: 'ada' }), await bearer({ sub: 'bo' }), {}].map((token) =>
    subscribe(url, 'subscription { renamed { maker { seenBy } } }', { headers: { ...token, 'x-user': 'root' } }),
  );
  await eventually(() => expect(events.listenerCount('renamed')).toBe(3));
  events.emit('renamed', product('p1'));
  await eventually(() =>
    expect(subscribers.map(({ received }) => received[0].data.renamed.maker.seenBy)).toEqual(['ada', 'bo', null]),
  );
});

it('does not start with a rule that could have no effect', async () => {
  await expect(claimingShop({ auth: {} })).rejects.toThrow('headers.fromClaims needs auth.jwt');
  await expect(claimingShop({ headers: { fromClaims: { host: 'sub' } } })).rejects.toThrow('cannot set "host"');
});
