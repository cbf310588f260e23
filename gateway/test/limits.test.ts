import fc from 'fast-check';
import { getIntrospectionQuery } from 'graphql';
import { expect, it } from 'vitest';
import { faults, startGraph } from './support/graph.js';
import { FRIENDS_SDL, HOSTILE } from './support/hostile.js';
import { shop } from './support/shop.js';

it('refuses input far past each limit by name, fetches nothing, and serves the next request', async () => {
  const { post, query, a } = await startGraph({ a: { sdl: FRIENDS_SDL } });
  for (const [name, [body, code, setting]] of Object.entries(HOSTILE)) {
    const { errors } = await (await post(body)).json();
    expect(errors, name).toMatchObject([{ message: expect.stringContaining(setting), extensions: { code, setting } }]);
  }
  expect(a.requests).toEqual([]);
  expect(await query('{ user { id } }')).toEqual({ data: { user: null } });
});

it('does not count the commas and brackets in a text as values', async () => {
  const { query } = await startGraph(
    { a: { sdl: 'type Query { size(of: String): Int }', resolvers: { Query: { size: (_, { of }) => of.length } } } },
    { limits: { variableValues: 10 } },
  );
  const of = '\\",[{'.repeat(2000);
  expect(await query('query ($of: String) { size(of: $of) }', { of })).toEqual({ data: { size: of.length } });
});

it('passes the standard introspection query however low the limits are', async () => {
  const { query } = await startGraph(shop().definitions, { limits: { depth: 2, cost: 1, aliases: 1, selections: 5 } });
  const { data, errors } = await query(
    getIntrospectionQuery({ inputValueDeprecation: true, directiveIsRepeatable: true }),
  );
  expect([errors, data.__schema.queryType.name]).toEqual([undefined, 'Query']);
});

it('can turn off introspection and its hints', async () => {
  const [on, off] = [
    await startGraph(shop().definitions),
    await startGraph(shop().definitions, { introspection: false }),
  ];
  expect((await on.query('{ reviewCont }')).errors[0].message).toContain('Did you mean');
  expect((await off.query('{ reviewCont }')).errors[0].message).toBe(
    'Cannot query field "reviewCont" on type "Query".',
  );
  expect(faults(await off.query('{ __schema { __typename } }'))).toContain('INTROSPECTION_DISABLED');
  expect(await off.query('{ __typename }')).toEqual({ data: { __typename: 'Query' } });
});

it('estimates cost as Apollo Router does', async () => {
  const sdl = `${FRIENDS_SDL}
    extend type Query {
      dear: Int @cost(weight: 7), gem: Gem, find(where: Where, exact: Boolean @cost(weight: 5)): Int
      page(first: Int, last: Int): Page @listSize(slicingArguments: ["first", "last"], sizedFields: ["nodes"], assumedSize: 20, requireOneSlicingArgument: false)
    }
    type Mutation { touch: User }  type Gem @cost(weight: 3) { id: ID }  input Where { and: [Where] }
    type Page { nodes: [User], owner: User }`;
  const { gateway, query } = await startGraph({ a: { sdl } });
  const cost = async (query, variables) => (await gateway.explain({ query, variables })).cost;

  expect(await cost('{ user { id name friend { id } } }')).toBe(2);
  expect(await cost('{ user { friends { friend { id } } } }')).toBe(1 + 10 * 2);
  expect(await cost('query ($n: Int) { users(first: $n) { friend { id } } }', { n: 4 })).toBe(4 * 2);
  expect(await cost('{ page(last: 3) { nodes { id } owner { id } } }')).toBe(1 + 3 + 1);
  expect(await cost('{ page { nodes { id } } }')).toBe(1 + 20);
  expect(await cost('{ dear gem { id } user @skip(if: true) { id } }')).toBe(7 + 3);
  expect(await cost('{ find(where: { and: [{}, {}] }, exact: true) }')).toBe(3 + 5);
  expect(await cost('{ users(first: -9) { id } dear }')).toBe(7);
  expect(await cost('mutation { touch { id } }')).toBe(10 + 1);
  expect(faults(await query('{ users { id } }'))).toEqual(['COST_INVALID_SLICING_ARGUMENTS']);
});

it('answers arbitrary bodies with no 5xx and no masked error', async () => {
  const { post } = await startGraph(shop().definitions);
  const words = [
    'query',
    'mutation',
    'subscription',
    'fragment',
    'on',
    'Query',
    '{',
    '{',
    '}',
    '}',
    '(',
    ')',
    '...',
    '@skip(if: $a)',
    '@defer',
    '$a',
    ':',
    'Boolean',
    '!',
    '[',
    ']',
    'product(id: $a)',
    'id',
    'maker',
    '__typename',
    '__type',
    '"',
    '\0',
  ];
  const query = fc.oneof(
    fc.array(fc.constantFrom(...words)).map((each) => each.join(' ')),
    fc.constant('query ($a: ID!) { product(id: $a) { id } }'),
    fc.jsonValue(),
  );
  const request = fc.record(
    {
      query,
      variables: fc.oneof(fc.record({ a: fc.jsonValue() }), fc.jsonValue()),
      operationName: fc.jsonValue(),
      extensions: fc.record({ persistedQuery: fc.jsonValue() }),
    },
    { requiredKeys: ['query'] },
  );
  const body = fc.oneof(
    { weight: 6, arbitrary: request.map((each) => JSON.stringify(each)) },
    fc.json(),
    fc.string({ unit: 'binary' }),
  );
  const type = fc.constantFrom(
    'application/json',
    'application/json',
    'application/graphql',
    'application/x-www-form-urlencoded',
    'multipart/form-data; boundary=a',
  );

  const property = fc.asyncProperty(body, type, async (body, type) => {
    const reply = await post(body, { 'content-type': type, 'apollo-require-preflight': '1' });
    expect(reply.status).toBeLessThan(500);
    expect(await reply.text()).not.toContain('INTERNAL_SERVER_ERROR');
  });
  await fc.assert(property, { seed: 1, numRuns: 600 });
});
