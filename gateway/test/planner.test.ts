import { describe, expect, it, vi } from 'vitest';
import { explainOperation } from '../src/index.js';
import { faults, hold, serve, startGraph, startSubgraphs } from './support/graph.js';

const KEY = '@key(fields: "id")';
const DEFER = { accept: 'multipart/mixed;deferSpec=20220824,application/json' };

async function partsOf(response) {
  return [...(await (await response).text()).matchAll(/^\{.*\}/gm)].map(([json]) => JSON.parse(json));
}

/** Each step as its subgraph, its path and the steps that it waits for. */
async function stepsOf(definitions, query) {
  const { steps } = await explainOperation((await startSubgraphs(definitions)).sdl, { query });
  return steps.map(({ subgraph, path, needs }) => [subgraph, path.join('.'), ...needs].join(' ').trim());
}

describe('joins', () => {
  it('fetches a chain of required fields in order', async () => {
    const { query } = await startGraph({
      a: { sdl: `type P ${KEY} { id: ID!, weight: Int }`, resolvers: { P: { weight: () => 3 } } },
      b: {
        sdl: `type Query { latest: P } type P ${KEY} { id: ID!, weight: Int @external, postage: Int @requires(fields: "weight") }`,
        resolvers: { Query: { latest: () => ({ id: '1' }) }, P: { postage: ({ weight }) => weight * 2 } },
      },
      c: {
        sdl: `type P ${KEY} { id: ID!, postage: Int @external, label: String @requires(fields: "postage") }`,
        resolvers: { P: { label: ({ postage }) => `pay ${postage}` } },
      },
    });
    expect(await query('{ latest { label } }')).toEqual({ data: { latest: { label: 'pay 6' } } });
  });

  it('fails only the field whose own part of a required object failed', async () => {
    const { query } = await startGraph({
      a: {
        sdl: `type Query { p: P } type P ${KEY} { id: ID!, size: Size } type Size @shareable { width: Int, height: Int }`,
        resolvers: {
          Query: { p: () => ({ id: '1', size: { width: 3, height: new Error('The height is not known.') } }) },
        },
      },
      b: {
        sdl: `type Size @shareable { width: Int, height: Int }
          type P ${KEY} {
            id: ID!, size: Size @external
            wide: Int @requires(fields: "size { width }"), tall: Int @requires(fields: "size { height }")
          }`,
        resolvers: { P: { wide: ({ size }) => size.width, tall: ({ size }) => size.height } },
      },
    });
    const result = await query('{ p { wide tall } }');
    expect([result.data, faults(result)]).toEqual([
      { p: { wide: 3, tall: null } },
      ['DOWNSTREAM_SERVICE_ERROR p.tall'],
    ]);
  });

  it("gives an @interfaceObject's field to every type, when one type also has a required field", async () => {
    const { query } = await startGraph({
      a: {
        sdl: `type Query { q: [I] } interface I ${KEY} { id: ID!, a: Int }
          type C implements I ${KEY} { id: ID!, a: Int } type E implements I ${KEY} { id: ID!, a: Int }`,
        resolvers: { Query: { q: () => ['C', 'E'].map((id) => ({ __typename: id, id, a: 1 })) } },
      },
      b: {
        sdl: `type I @interfaceObject ${KEY} { id: ID!, x: String, a: Int @external, r: Int @requires(fields: "a") }`,
        resolvers: { I: { x: ({ id }) => `x of ${id}`, r: ({ a }) => a + 1 } },
      },
    });
    expect(await query('{ q { ... on C { r } x } }')).toEqual({
      data: { q: [{ r: 2, x: 'x of C' }, { x: 'x of E' }] },
    });
  });

  it('does not ask an @interfaceObject for a non-null field of an object that it was not selected on', async () => {
    const { query } = await startGraph({
      a: {
        sdl: `type Query { q: [I] } type I @interfaceObject ${KEY} { id: ID!, rank: Int! }`,
        resolvers: { Query: { q: () => [{ id: 'C' }, { id: 'E' }] }, I: { rank: ({ id }) => (id === 'C' ? 1 : null) } },
      },
      b: {
        sdl: `interface I ${KEY} { id: ID! } type C implements I ${KEY} { id: ID! } type E implements I ${KEY} { id: ID! }`,
        resolvers: { I: { __resolveReference: ({ id }) => ({ id }), __resolveType: ({ id }) => id } },
      },
    });
    expect(await query('{ q { ... on C { rank } } }')).toEqual({ data: { q: [{ rank: 1 }, {}] } });
  });

  it("reports the error of an @interfaceObject's field only for the types that it was selected on", async () => {
    const rank = ({ id }) => (id === 'C' ? 1 : new Error('No rank.'));
    const { query } = await startGraph({
      a: {
        sdl: `type Query { q: [I] } type I @interfaceObject ${KEY} { id: ID!, rank: Int }`,
        resolvers: { Query: { q: () => [{ id: 'C' }, { id: 'E' }] }, I: { rank } },
      },
      b: {
        sdl: `interface I ${KEY} { id: ID! } type C implements I ${KEY} { id: ID! } type E implements I ${KEY} { id: ID! }`,
        resolvers: { I: { __resolveReference: ({ id }) => ({ id }), __resolveType: ({ id }) => id } },
      },
    });
    expect(await query('{ q { ... on C { rank } } }')).toEqual({ data: { q: [{ rank: 1 }, {}] } });
    expect((await query('{ q { ... on E { rank } } }')).errors).toMatchObject([{ path: ['q', 1, 'rank'] }]);
  });

  it('drops the errors of a field that was resolved from a failed input', async () => {
    const { query } = await startGraph({
      a: {
        sdl: `type Query { q: P } type P ${KEY} { id: ID!, weight: Int }`,
        resolvers: { Query: { q: () => ({ id: '1' }) }, P: { weight: () => new Error('No scales.') } },
      },
      b: {
        sdl: `type P ${KEY} { id: ID!, weight: Int @external, days: Int, postage: Int @requires(fields: "weight") }`,
        resolvers: { P: { days: () => 2, postage: () => new Error('No weight.') } },
      },
    });
    const { data, errors } = await query('{ q { days postage } }');
    expect(data).toEqual({ q: { days: 2, postage: null } });
    expect(errors).toMatchObject([{ message: 'No scales.', path: ['q', 'postage'] }]);
  });

  it("does not rely on one type's @provides for another type", async () => {
    const types = (fields) =>
      `type C implements I ${KEY} { id: ID!, ${fields.C ?? ''} } type D implements I ${KEY} { id: ID!, ${fields.D ?? ''} }`;
    const { query } = await startGraph({
      a: {
        sdl: `type B ${KEY} @key(fields: "sku") { id: ID!, sku: String!, b: String }`,
        resolvers: { B: { b: ({ id, sku }) => `b of ${id ?? sku}` } },
      },
      b: {
        sdl: `interface I { to: B } ${types({ C: 'to: B @provides(fields: "sku")', D: 'to: B' })}
          type B ${KEY} { id: ID!, sku: String! @external }`,
        resolvers: { C: { to: () => ({ id: '1', sku: '1' }) }, D: { to: () => ({ id: '2' }) } },
      },
      c: {
        sdl: `type Query { q: [I] } interface I { id: ID! } ${types({})}`,
        resolvers: { Query: { q: () => ['C', 'D'].map((id) => ({ __typename: id, id })) } },
      },
    });
    expect(await query('{ q { to { b } } }')).toEqual({
      data: { q: [{ to: { b: 'b of 1' } }, { to: { b: 'b of 2' } }] },
    });
  });

  it('follows a progressive @override of a field that is selected on an interface', async () => {
    const { query } = await startGraph({
      old: {
        sdl: `type Query { q: I } interface I { id: ID!, v: String } type C implements I ${KEY} { id: ID!, v: String }`,
        resolvers: { Query: { q: () => ({ __typename: 'C', id: '1', v: 'old' }) } },
      },
      next: {
        sdl: `type C ${KEY} { id: ID!, v: String @override(from: "old", label: "percent(100)") }`,
        resolvers: { C: { v: () => 'new' } },
      },
    });
    expect(await query('{ q { v } }')).toEqual({ data: { q: { v: 'new' } } });
  });

  it('looks an entity up by its real key when a directive changes the field', async () => {
    const upper = 'directive @upper on FIELD';
    const { query } = await startGraph({
      a: {
        sdl: `${upper} type Query { cat: Cat } type Cat ${KEY} { id: ID! }`,
        resolvers: {
          Query: { cat: () => ({}) },
          Cat: { id: (_cat, _args, _context, { fieldNodes }) => (fieldNodes[0].directives.length ? 'TOM' : 'tom') },
        },
      },
      b: {
        sdl: `${upper} type Cat ${KEY} { id: ID!, home: String }`,
        resolvers: { Cat: { home: ({ id }) => `${id}'s` } },
      },
    });
    expect(await query('{ cat { loud: id @upper home } }')).toEqual({ data: { cat: { loud: 'TOM', home: "tom's" } } });
  });

  it("keeps a client's variable apart from the gateway's own", async () => {
    const { query } = await startGraph({
      a: { sdl: `type Query { p: P } type P ${KEY} { id: ID! }`, resolvers: { Query: { p: () => ({ id: '1' }) } } },
      b: {
        sdl: `type P ${KEY} { id: ID!, sum(x: Int, y: Int): Int }`,
        resolvers: { P: { sum: (_, { x, y }) => x * 10 + y } },
      },
    });
    const text =
      'query ($representations: Int, $client_representations: Int) { p { sum(x: $representations, y: $client_representations) } }';
    expect(await query(text, { representations: 1, client_representations: 2 })).toEqual({ data: { p: { sum: 12 } } });
  });

  it('gives an error for a type that only one of the subgraphs that share a field knows', async () => {
    const shared = (member) =>
      `type Query { q: [U] @shareable } union U = S | ${member} type S @shareable { s: Int } type ${member} { v: Int }`;
    const { query } = await startGraph({
      a: {
        sdl: shared('A'),
        resolvers: {
          Query: {
            q: () => [
              { __typename: 'S', s: 1 },
              { __typename: 'A', v: 2 },
            ],
          },
        },
      },
      b: { sdl: shared('B') },
    });
    const result = await query('{ q { ... on S { s } ... on A { v } } }');
    expect([result.data, faults(result)]).toEqual([{ q: [{ s: 1 }, { v: null }] }, ['SUBGRAPH_INVALID_REPLY q.1.v']]);
  });
});

describe('the choice of plan', () => {
  it('prefers fewer sequential fetches, and then fewer fetches', async () => {
    const part = (fields, root = '') => ({ sdl: `${root} type P ${KEY} { id: ID!, ${fields} }` });
    const root = 'type Query { p: P @shareable }';
    expect(await stepsOf({ a: part('x: Int', root), b: part('y: Int', root) }, '{ p { x y } }')).toEqual(['a', 'b']);

    const definitions = { a: part('', root), b: part('x: Int @shareable'), c: part('x: Int @shareable, y: Int') };
    expect(await stepsOf(definitions, '{ p { x y } }')).toEqual(['a', 'c p 1']);
  });

  it('runs a shared mutation field in one subgraph only', async () => {
    const part = (field) => ({
      sdl: `type Query { ${field}: Int } type Mutation { add: P @shareable } type P ${KEY} { id: ID!, ${field}: Int }`,
    });
    expect(await stepsOf({ a: part('x'), b: part('y') }, 'mutation { add { x y } }')).toEqual(['a', 'b add 1']);
  });

  it('does not multiply steps or text with the types of nested interfaces', async () => {
    const names = Array.from({ length: 12 }, (_, at) => `T${at}`);
    const types = (fields, implemented = '') =>
      names.map((name) => `type ${name} ${implemented} ${KEY} { id: ID!, ${fields} }`).join(' ');
    const { sdl } = await startSubgraphs({
      a: { sdl: `type Query { q: I } interface I { id: ID! } ${types('', 'implements I')}` },
      b: { sdl: `interface I { id: ID!, next: I } ${types('next: I', 'implements I')}` },
      c: { sdl: `interface I { id: ID!, name: String } ${types('name: String', 'implements I')}` },
    });
    const { steps } = await explainOperation(sdl, {
      query: `{ q { ${'name next { '.repeat(10)}name${' }'.repeat(10)} } }`,
    });
    expect(steps).toHaveLength(13);
    expect(Math.max(...steps.map(({ selection }) => selection.length))).toBeLessThan(10_000);
  });
});

describe('@defer', () => {
  it('defers a root fragment whose field requires another', async () => {
    const { post } = await startGraph({
      a: {
        sdl: `type Query { q: A } type A ${KEY} { id: ID!, a: Int @external, r: Int @requires(fields: "a") }`,
        resolvers: { Query: { q: () => ({ id: '1' }) }, A: { r: ({ a }) => a + 1 } },
      },
      b: { sdl: `type A ${KEY} { id: ID!, a: Int }`, resolvers: { A: { a: () => 1 } } },
    });
    expect(await partsOf(post({ query: '{ ... @defer { q { r } } }' }, DEFER))).toEqual([
      { data: {}, hasNext: true },
      { incremental: [{ path: [], data: { q: { r: 2 } } }], hasNext: false },
    ]);
  });

  it('defers a fragment on one type of an @interfaceObject', async () => {
    const { post } = await startGraph({
      a: {
        sdl: `type Query { q: I } type I @interfaceObject ${KEY} { id: ID!, i: Int }`,
        resolvers: { Query: { q: () => ({ id: '1', i: 1 }) } },
      },
      b: {
        sdl: `interface I ${KEY} { id: ID! } type E implements I ${KEY} { id: ID!, e: Int }`,
        resolvers: { I: { __resolveReference: ({ id }) => ({ id }), __resolveType: () => 'E' }, E: { e: () => 2 } },
      },
    });
    expect(await partsOf(post({ query: '{ q { i ... on E @defer { e } } }' }, DEFER))).toEqual([
      { data: { q: { i: 1 } }, hasNext: true },
      { incremental: [{ path: ['q'], data: { e: 2 } }], hasNext: false },
    ]);
  });

  const taxed = (type, currency) =>
    `type ${type} ${KEY} { id: ID!, price(in: String): Int @external, tax: Int @requires(fields: "price(in: \\"${currency}\\")") }`;
  const shop = {
    prices: {
      sdl: `type Query { book: Book } type Mutation { buy: Book }
        type Book ${KEY} { id: ID!, price(in: String): Int } type Film ${KEY} { id: ID!, price(in: String): Int }`,
      resolvers: { Query: { book: () => ({ id: '1', price: 10 }) }, Mutation: { buy: () => ({ id: '1', price: 10 }) } },
    },
    taxes: { sdl: taxed('Book', 'EUR') + taxed('Film', 'USD'), resolvers: { Book: { tax: ({ price }) => price / 5 } } },
  };

  it.each([
    ['query', 'book'],
    ['mutation', 'buy'],
  ])('sends the first part of a %s before the deferred subgraph answers', async (kind, field) => {
    const { post, taxes } = await startGraph(shop);
    const held = hold(taxes);
    const response = await post({ query: `${kind} { ${field} { id ... @defer { tax } } }` }, DEFER);
    held.release();
    expect(await partsOf(response)).toEqual([
      { data: { [field]: { id: '1' } }, hasNext: true },
      { incremental: [{ path: [field], data: { tax: 2 } }], hasNext: false },
    ]);
  });
});

describe('@fromContext', () => {
  const currencyOf = vi.fn(({ id }) => (id === 'eu' ? 'EUR' : 'USD'));
  const definitions = {
    shops: {
      sdl: `type Query { shops: [Shop] }
        type Shop ${KEY} @federation__context(name: "shop") { id: ID!, currency: String @external, items: [Item] }
        type Item ${KEY} { id: ID!, name: String, price(currency: String @federation__fromContext(field: "$shop { currency }")): String }`,
      resolvers: {
        Query: { shops: () => [{ id: 'eu' }, { id: 'us' }] },
        Shop: { items: () => [{ id: 'lamp' }] },
        Item: { name: ({ id }) => id, price: ({ id }, { currency }) => `${id} in ${currency}` },
      },
    },
    money: { sdl: `type Shop ${KEY} { id: ID!, currency: String }`, resolvers: { Shop: { currency: currencyOf } } },
  };

  it('gives one entity the value of each ancestor that it has', async () => {
    const { query, shops } = await startGraph(definitions);
    expect(await query('{ shops { items { price } } }')).toEqual({
      data: { shops: [{ items: [{ price: 'lamp in EUR' }] }, { items: [{ price: 'lamp in USD' }] }] },
    });
    expect(shops.requests).toHaveLength(2);
  });

  it('fails the field, and no other, when its context value fails', async () => {
    const { sdl } = await startSubgraphs(definitions);
    const { query } = await serve(sdl);
    currencyOf.mockImplementationOnce(() => new Error('No currency.'));
    const result = await query('{ shops { items { name price } } }');
    expect(result.data.shops.map(({ items }) => items)).toEqual([
      [{ name: 'lamp', price: null }],
      [{ name: 'lamp', price: 'lamp in USD' }],
    ]);
    expect(faults(result)).toEqual(['DOWNSTREAM_SERVICE_ERROR shops.0.items.0.price']);
  });
});
