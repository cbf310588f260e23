import { copyFileSync, readdirSync } from 'node:fs';
import { createServer } from 'node:http';
import { dirname, join } from 'node:path';
import { filterSupergraph } from '@braid/composition';
import { listen } from '@braid/runtime';
import { buildClientSchema, getIntrospectionQuery, printSchema } from 'graphql';
import { expect, it, onTestFinished, vi } from 'vitest';
import { loadConfig } from '../src/index.js';
import { RegistryClient } from '../src/supergraph/registry-client.js';
import { registrySource } from '../src/supergraph/registry-source.js';
import { scratchFile } from './support/files.js';
import { faults, serve, silent, startSubgraphs } from './support/graph.js';

const HIDDEN = '@federation__tag(name: "internal")';
const LOOKUPS = `extend schema @link(url: "https://braid.example/specs/node/v1.0", import: ["@nodeLookup"])
  @composeDirective(name: "@nodeLookup") directive @nodeLookup(prefix: String!) on FIELD_DEFINITION`;

// Whatever is hidden has "secret" in its name.
const lamp = { __typename: 'Product', secretSku: 's1', name: 'Lamp', secretWeight: 4, state: 'SECRET_STATE' };
const DEFINITIONS = {
  products: {
    sdl: `${LOOKUPS}
      type Query {
        product(where: Where, secretFlag: Boolean ${HIDDEN}): Product
        found: [Found]
        node(id: ID!): Node
        secretNote(id: ID!): Note @nodeLookup(prefix: "note_") ${HIDDEN}
        secretReport: SecretReport ${HIDDEN}
      }
      type Product @key(fields: "secretSku") { secretSku: ID! ${HIDDEN}, name: String, secretWeight: Int ${HIDDEN}, state: State }
      interface Node { id: ID! }
      type Note implements Node { id: ID! }
      type SecretDraft ${HIDDEN} { name: String }
      type SecretReport { total: Int }
      union Found = Product | SecretDraft
      enum State { SOLD, SECRET_STATE ${HIDDEN} }
      input Where { state: State, secretOwner: ID ${HIDDEN} }`,
    resolvers: {
      Query: {
        product: () => lamp,
        found: () => [lamp, { __typename: 'SecretDraft' }],
        secretNote: (_, { id }) => ({ id }),
      },
      Product: { __resolveReference: () => lamp },
    },
  },
  shipping: {
    sdl: `type Product @key(fields: "secretSku") {
      secretSku: ID!, secretWeight: Int @external, postage: Int @requires(fields: "secretWeight") }`,
    resolvers: { Product: { postage: ({ secretWeight }) => secretWeight * 2 } },
  },
};

async function startContract() {
  const { sdl: full, subgraphs } = await startSubgraphs(DEFINITIONS);
  return { full, subgraphs, contract: filterSupergraph(full, { include: [], exclude: ['internal'] }).supergraph };
}

it('joins by a hidden key, and sends a hidden input', async () => {
  const { contract, subgraphs } = await startContract();
  const { query } = await serve(contract);
  expect(await query('{ product { name postage } }')).toEqual({ data: { product: { name: 'Lamp', postage: 8 } } });
  expect(subgraphs.shipping.representations()).toEqual([{ __typename: 'Product', secretSku: 's1', secretWeight: 4 }]);
  expect(faults(await query('{ product { secretSku } }'))).toEqual(['GRAPHQL_VALIDATION_FAILED']);
});

it('names nothing hidden in introspection, hints, values or errors', async () => {
  const { contract, full } = await startContract();
  const [filtered, whole] = [await serve(contract), await serve(full)];
  const probes = [
    [getIntrospectionQuery()],
    ['{ __type(name: "SecretReport") { name } }'],
    ['{ product { ecretSku } }'],
    ['{ ecretReport { total } }'],
    ['{ product(ecretFlag: true) { name } }'],
    ['{ product(where: { ecretOwner: 1 }) { name } }'],
    ['{ product(where: { state: ECRET_STATE }) { name } }'],
    ['{ found { ... on EcretDraft { name } } }'],
    ['{ found { name } }'],
    ['query ($where: Where) { product(where: $where) { name } }', { where: { ecretOwner: 1 } }],
    ['{ product { state } }'],
    ['{ found { __typename } }'],
  ];
  for (const [text, variables] of probes) {
    expect(JSON.stringify(await whole.query(text, variables)), text).toMatch(/secret/i);
    expect(JSON.stringify(await filtered.query(text, variables)), text).not.toMatch(/secret/i);
  }
  const { data } = await filtered.query(getIntrospectionQuery());
  expect(printSchema(buildClientSchema(data))).not.toMatch(/internal|inaccessible/);
});

it('sizes a list by the default of a hidden slicing argument, and never names it', async () => {
  const slicedBy = (...paths) => `[Post] @listSize(slicingArguments: ${JSON.stringify(paths)})`;
  const { sdl } = await startSubgraphs({
    posts: {
      sdl: `type Post { id: ID } input Page { after: ID, secretSize: Int = 70 ${HIDDEN} } type Query {
        few(secretSize: Int = 3 ${HIDDEN}): ${slicedBy('secretSize')}
        many(secretSize: Int = 60 ${HIDDEN}, last: Int): ${slicedBy('secretSize', 'last')}
        paged(page: Page, nested: Int): ${slicedBy('nested')}
        open(secretSize: Int ${HIDDEN}, last: Int): ${slicedBy('secretSize', 'last')} }`,
    },
  });
  // Apollo's JavaScript composition does not accept a path as a slicing argument.
  const { supergraph } = filterSupergraph(sdl.replace('"nested"', '"page.secretSize"'), {
    include: [],
    exclude: ['internal'],
  });
  const { query } = await serve(supergraph, { limits: { cost: 50 } });
  const refusalOf = async (field) => (await query(`{ ${field} { id } }`)).errors[0].message;

  expect(await query('{ few { id } }')).toEqual({ data: { few: null } });
  expect(await refusalOf('many(last: 1)')).toContain('60');
  expect(await refusalOf('paged(page: {})')).toContain('71');
  expect(await refusalOf('paged')).toBe('Query.paged was given nothing that limits its size.');
  expect(await refusalOf('open')).toBe('Query.open needs exactly one of the arguments last.');
});

it('does not reach a hidden lookup through node(id)', async () => {
  const { contract, full, subgraphs } = await startContract();
  const text = '{ node(id: "note_1") { id } }';
  expect(await (await serve(full)).query(text)).toEqual({ data: { node: { id: 'note_1' } } });

  const fetch = vi.fn((_request, _response, answer) => answer());
  subgraphs.products.intercept = fetch;
  const { query } = await serve(contract);
  const refused = await query(text);
  expect([refused.data, faults(refused)]).toEqual([{ node: null }, ['UNAUTHORIZED_FIELD_OR_TYPE node']]);
  expect(fetch).not.toHaveBeenCalled();
  expect(await query('{ node(id: "other_1") { id } }')).toEqual({ data: { node: null } });
  expect(fetch).toHaveBeenCalledOnce();
});

it.each(['', HIDDEN])('tells that an entity is gone by a hidden field, with a lookup marked "%s"', async (tag) => {
  const { sdl } = await startSubgraphs({
    posts: {
      sdl: `${LOOKUPS} type Query { post(id: ID!): Post @nodeLookup(prefix: "post_") ${tag} } enum SecretState { DRAFT }
        type Post @key(fields: "id") { id: ID!, secretState: SecretState! ${HIDDEN}, title: String }`,
      resolvers: {
        Post: { __resolveReference: ({ id }) => (id === 'post_1' ? { id, secretState: 'DRAFT', title: 'One' } : null) },
      },
    },
    pins: {
      sdl: 'type Query { pinned: [Post] } type Post @key(fields: "id") { id: ID! }',
      resolvers: { Query: { pinned: () => [{ id: 'post_1' }, { id: 'post_2' }] } },
    },
  });
  const { query } = await serve(filterSupergraph(sdl, { include: [], exclude: ['internal'] }).supergraph);
  expect(await query('{ pinned { title } }')).toEqual({ data: { pinned: [{ title: 'One' }, null] } });
  expect(await query('{ pinned { secretState: title } }')).toEqual({
    data: { pinned: [{ secretState: 'One' }, null] },
  });
});

/** Follows a server that answers as `answer` says. */
async function startRegistry(answer) {
  const registry = await listen(createServer(answer), { host: '127.0.0.1', port: 0 });
  onTestFinished(() => registry.drain(0));
  const file = join(dirname(scratchFile('other', '')), 'kept', 'supergraph.graphql');
  const sourceOf = (contract) => registrySource(new RegistryClient(registry.origin, 'token', contract), file, silent);
  return { ...registry, file, sourceOf, follow: (contract) => serve(sourceOf(contract), { registry: { contract } }) };
}

it("never starts on the saved supergraph of another contract, or on the full graph's", async () => {
  const { contract, full } = await startContract();
  const registry = await startRegistry(({ url }, response) =>
    url === '/supergraph' ? response.end(full) : response.setHeader('braid-contract', 'public').end(contract),
  );
  await registry.follow('public');
  await registry.follow(undefined);
  await registry.drain(0);
  const saved = (name) => registry.sourceOf(name).lastGood();
  expect([await saved('public'), await saved(undefined), await saved('partner')]).toEqual([contract, full, undefined]);
  expect(faults(await (await registry.follow('public')).query('{ secretReport { total } }'))).toEqual([
    'GRAPHQL_VALIDATION_FAILED',
  ]);

  const folder = dirname(registry.file);
  expect(readdirSync(folder).sort()).toEqual(['supergraph.contract-public.graphql', 'supergraph.graphql']);
  copyFileSync(registry.file, join(folder, 'supergraph.contract-partner.graphql'));
  copyFileSync(join(folder, 'supergraph.contract-public.graphql'), registry.file);
  expect([await saved('partner'), await saved(undefined)]).toEqual([undefined, undefined]);
});

it('refuses the full graph from a registry that knows no contracts', async () => {
  const { full } = await startContract();
  const { follow } = await startRegistry((_, response) => response.end(full));
  await expect(follow('public')).rejects.toThrow('did not send the contract "public". Upgrade it');
});

it('does not start with a contract that it would ignore', async () => {
  const { full } = await startContract();
  const { registry } = await loadConfig({ env: { BRAID_CONTRACT: 'public' } });
  await expect(serve(full, { registry })).rejects.toThrow('The contract "public" is set (registry.contract), but');
  await expect(loadConfig({ env: { BRAID_CONTRACT: '../x' } })).rejects.toThrow('expected the name of a contract');
});
