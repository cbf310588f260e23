import { describe, expect, it } from 'vitest';
import { faults, serve, startGraph, startSubgraphs } from './support/graph.js';

const thing = (fields, resolvers) => ({
  sdl: `type Thing @key(fields: "id") { id: ID!, ${fields} }`,
  resolvers: { Thing: resolvers },
});
const root = (fields = '', resolvers = {}) => ({
  sdl: `type Query { thing: Thing } type Thing @key(fields: "id") { id: ID!, ${fields} }`,
  resolvers: { Query: { thing: () => ({ id: '1' }) }, Thing: resolvers },
});

it('serves Federation 1 subgraphs', async () => {
  const { query } = await startGraph({
    a: { ...root(), federation: 1 },
    b: {
      sdl: 'extend type Thing @key(fields: "id") { id: ID! @external, size: Int }',
      resolvers: { Thing: { size: () => 2 } },
      federation: 1,
    },
  });
  expect(await query('{ thing { size } }')).toEqual({ data: { thing: { size: 2 } } });
});

describe('@requires', () => {
  const prices = root('price(in: String!): Int', { price: (_, args) => ({ EUR: 1, USD: 2, GBP: 3 })[args.in] });
  const taxes = thing(
    `price(in: String!): Int @external, plain: Int
     euros: Int @requires(fields: "price(in: \\"EUR\\")"), dollars: Int @requires(fields: "price(in: \\"USD\\")")`,
    { plain: () => 7, euros: ({ price }) => price * 10, dollars: ({ price }) => price * 10 },
  );

  it("keeps its arguments apart from the client's, and from each other", async () => {
    const { query } = await startGraph({ prices, taxes });
    expect(await query('{ thing { price(in: "GBP") euros } }')).toEqual({ data: { thing: { price: 3, euros: 10 } } });
    expect(await query('{ thing { price(in: "GBP") euros dollars plain } }')).toEqual({
      data: { thing: { price: 3, euros: 10, dollars: 20, plain: 7 } },
    });
  });

  it('fails only the field whose input failed', async () => {
    const { query } = await startGraph({
      prices: root('price(in: String!): Int', { price: () => new Error('No rate.') }),
      taxes,
    });
    const reply = await query('{ thing { euros plain } }');
    expect([reply.data, faults(reply)]).toEqual([
      { thing: { euros: null, plain: 7 } },
      ['DOWNSTREAM_SERVICE_ERROR thing.euros'],
    ]);
  });

  it('comes back to a subgraph by a key that it can resolve', async () => {
    const { query, a } = await startGraph({
      a: {
        sdl: `type Query { thing: Thing } type Thing @key(fields: "code", resolvable: false) @key(fields: "id") {
          id: ID!, code: ID!, size: Int @external, twice: Int @requires(fields: "size") }`,
        resolvers: { Query: { thing: () => ({ id: '1', code: 'c' }) }, Thing: { twice: ({ size }) => size * 2 } },
      },
      b: thing('size: Int', { size: () => 2 }),
    });
    expect(await query('{ thing { twice } }')).toEqual({ data: { thing: { twice: 4 } } });
    expect(a.representations()).toEqual([{ __typename: 'Thing', id: '1', size: 2 }]);
  });
});

it('finds the real type behind an @interfaceObject only when it is needed', async () => {
  const { query, types } = await startGraph({
    types: {
      sdl: `interface Media @key(fields: "id") { id: ID! } type Book implements Media @key(fields: "id") { id: ID!, pages: Int }`,
      resolvers: { Media: { __resolveReference: ({ id }) => ({ __typename: 'Book', id, pages: 9 }) } },
    },
    charts: {
      sdl: 'type Query { top: Media } type Media @key(fields: "id") @interfaceObject { id: ID!, rank: Int }',
      resolvers: { Query: { top: () => ({ id: '1', rank: 1 }) } },
    },
  });
  expect(await query('{ top { rank } }')).toEqual({ data: { top: { rank: 1 } } });
  expect(types.requests).toEqual([]);
  expect(await query('{ top { kind: __typename rank ... on Book { pages } } }')).toEqual({
    data: { top: { kind: 'Book', rank: 1, pages: 9 } },
  });

  await types.stop();
  const reply = await query('{ top { __typename rank } }');
  expect([reply.data, faults(reply)]).toEqual([{ top: null }, ['SUBGRAPH_UNAVAILABLE top']]);
});

it('never shows what is @inaccessible', async () => {
  const { query } = await startGraph({
    a: {
      sdl: `type Query { level: Level, pet: Pet, secret: Int @inaccessible } enum Level { LOW, HIDDEN @inaccessible }
        union Pet = Cat | Hidden  type Cat { name: String } type Hidden @inaccessible { name: String }`,
      resolvers: { Query: { level: () => 'HIDDEN', pet: () => ({ __typename: 'Hidden' }) } },
    },
  });
  const reply = await query('{ level pet { __typename } }');
  expect([reply.data, faults(reply)]).toEqual([
    { level: null, pet: null },
    ['SUBGRAPH_INVALID_REPLY level', 'SUBGRAPH_INVALID_REPLY pet'],
  ]);
  expect(JSON.stringify(reply)).not.toMatch(/hidden/i);
  expect(faults(await query('{ secret }'))).toEqual(['GRAPHQL_VALIDATION_FAILED']);
});

describe('@override', () => {
  const sourcesOver = async (label, requests, settings) => {
    const { query } = await startGraph(
      {
        old: root('from: String', { from: () => 'old' }),
        new: thing(`from: String @override(from: "old", label: "${label}")`, { from: () => 'new' }),
      },
      settings,
    );
    const replies = await Promise.all(Array.from({ length: requests }, () => query('{ thing { from } }')));
    return [...new Set(replies.map(({ data }) => data.thing.from))].sort();
  };

  it('splits requests by percent(n)', async () => {
    expect(await sourcesOver('percent(0)', 20)).toEqual(['old']);
    expect(await sourcesOver('percent(50)', 60)).toEqual(['new', 'old']);
    expect(await sourcesOver('percent(100)', 20)).toEqual(['new']);
  });

  it('turns on the labels that the config names', async () => {
    expect(await sourcesOver('launch', 1)).toEqual(['old']);
    expect(await sourcesOver('launch', 1, { overrideLabels: ['launch'] })).toEqual(['new']);
  });
});

it('passes a custom directive on to the subgraph', async () => {
  const { query, a } = await startGraph({
    a: { sdl: 'directive @shout(times: Int) on FIELD type Query { word: String }' },
  });
  await query('query ($n: Int) { word @shout(times: $n) }', { n: 2 });
  expect(a.requests).toMatchObject([{ query: 'query($n:Int){word@shout(times:$n)}', variables: { n: 2 } }]);
});

it('refuses a supergraph that needs a feature which it lacks, by name', async () => {
  const { sdl } = await startSubgraphs({ a: { sdl: 'type Query { a: Int @policy(policies: [["x"]]) }' } });
  await expect(serve(sdl.replace('specs.apollo.dev/policy', 'specs.example/policy'))).rejects.toThrow(
    'It needs https://specs.example/policy/v0.1, which Braid does not support',
  );
});

describe('node(id)', () => {
  const lookup = `extend schema @link(url: "https://braid.example/specs/node/v1.0", import: ["@nodeLookup"]) @composeDirective(name: "@nodeLookup")
    directive @nodeLookup(prefix: String!) on FIELD_DEFINITION  interface Node { id: ID! }`;
  const find = (known) => (id) => (id === known ? { id, name: 'Tom', wheels: 4 } : null);
  const definitions = {
    cats: {
      sdl: `${lookup} type Query { node(id: ID!): Node, cat(id: ID!): Cat @nodeLookup(prefix: "cat_") }
        type Cat implements Node @key(fields: "id") { id: ID!, name: String!, nick: String }`,
      resolvers: {
        Query: { cat: (_, { id }) => find('cat_1')(id) },
        Cat: { __resolveReference: ({ id }) => find('cat_1')(id) },
      },
    },
    cars: {
      sdl: `${lookup} type Query { car(id: ID!): Car @nodeLookup(prefix: "car_") }
        type Car implements Node @key(fields: "id") { id: ID!, wheels: Int!, driver: Cat, load: Load } union Load = Cat | Car type Cat @key(fields: "id") { id: ID!, trips: Int }`,
      resolvers: {
        Query: { car: (_, { id }) => find('car_1')(id) },
        Car: { driver: () => ({ id: 'cat_gone' }), load: () => ({ __typename: 'Cat', id: 'cat_gone' }) },
        Cat: { trips: () => 0 },
      },
    },
  };

  it('asks only the subgraph whose prefix the id has', async () => {
    const { query, cats } = await startGraph(definitions);
    const node = async (id) =>
      await query('query ($id: ID!) { node(id: $id) { __typename id ... on Cat { name } ... on Car { wheels } } }', {
        id,
      });
    expect(await node('car_1')).toEqual({ data: { node: { __typename: 'Car', id: 'car_1', wheels: 4 } } });
    expect(await node('car_2')).toEqual({ data: { node: null } });
    expect(cats.requests).toEqual([]);
    expect(await node('cat_1')).toEqual({ data: { node: { __typename: 'Cat', id: 'cat_1', name: 'Tom' } } });
    expect(await node('what')).toEqual({ data: { node: null } });
  });

  it('reads a reference to what is gone as null, wherever more than its id is selected', async () => {
    const { query } = await startGraph(definitions);
    expect(
      await query(
        '{ car(id: "car_1") { a: driver { id } b: driver { nick } c: driver { trips } load { ... on Cat { trips } } } }',
      ),
    ).toEqual({
      data: { car: { a: { id: 'cat_gone' }, b: null, c: null, load: null } },
    });
  });
});
