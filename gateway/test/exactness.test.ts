import { expect, it } from 'vitest';
import { faults, startGraph } from './support/graph.js';
import { shop } from './support/shop.js';

it("gives a field that is aliased to a key's name", async () => {
  const { query } = await startGraph(shop().definitions);
  expect(await query('{ __typename product(id: "p1") { id: title stars __typename2: id } }')).toEqual({
    data: { __typename: 'Query', product: { id: 'Lamp', stars: 1, __typename2: 'p1' } },
  });
});

it('makes the fields of an entity that is gone null, with no error', async () => {
  const { query } = await startGraph(shop().definitions);
  expect(await query('{ product(id: "p3") { title a: maker { name } b: maker { id bio } } }')).toEqual({
    data: { product: { title: 'Rug', a: null, b: { id: 'gone', bio: null } } },
  });
});

it('completes each root field of a mutation, joins and all, before the next', async () => {
  const { query } = await startGraph(shop().definitions);
  const { data } = await query(`mutation {
    a: star(id: "p1") { title stars } ... { b: rename(id: "p1", title: "X") { stars } c: rename(id: "p1", title: "Y") { title } }
    __typename d: star(id: "p1") { title stars } }`);
  expect(JSON.stringify(data)).toBe(
    JSON.stringify({
      a: { title: 'Lamp', stars: 2 },
      b: { stars: 2 },
      c: { title: 'Y' },
      __typename: 'Mutation',
      d: { title: 'Y', stars: 3 },
    }),
  );
});

it('runs nothing after a non-null root field of a mutation has failed', async () => {
  const { query, reviews } = await startGraph(shop().definitions);
  const reply = await query('mutation { mustFail star(id: "p1") { id } }');
  expect([reply.data, faults(reply)]).toEqual([null, ['DOWNSTREAM_SERVICE_ERROR mustFail']]);
  expect(reviews.requests).toEqual([]);
});

it('keeps apart the operations of one document', async () => {
  const { post } = await startGraph(shop().definitions);
  const run = async (operationName) =>
    (await post({ query: 'query A { reviewCount } query B { whoAmI }', operationName })).json();
  expect([await run('A'), await run('B')]).toEqual([{ data: { reviewCount: 3 } }, { data: { whoAmI: null } }]);
  expect([faults(await run()), faults(await run('C'))]).toEqual([
    ['OPERATION_RESOLUTION_FAILURE'],
    ['OPERATION_RESOLUTION_FAILURE'],
  ]);
});

it('answers introspection beside fetched fields', async () => {
  const { query } = await startGraph(shop().definitions);
  expect(
    await query(
      'query ($name: String!) { t: __type(name: $name) { ...T } reviewCount } fragment T on __Type { kind }',
      { name: 'User' },
    ),
  ).toEqual({
    data: { t: { kind: 'OBJECT' }, reviewCount: 3 },
  });
});

it('keeps every digit of a long number, in replies, keys, variables and literals', async () => {
  const { post, a, b } = await startGraph({
    a: {
      sdl: 'scalar Big type Query { row(x: Big, y: Big, z: Big = 1, f: Float): Row } type Row @key(fields: "id") { id: Big!, f: Float }',
    },
    b: { sdl: 'scalar Big type Row @key(fields: "id") { id: Big!, json: Big }' },
  });
  a.intercept = (_, response) =>
    response.end('{"data":{"row":{"__typename":"Row","id":9007199254740993,"f":0.12345678901234567890}}}');
  b.intercept = (_, response) =>
    response.end('{"data":{"_entities":[{"json":{"a":[-12345678901234567890,":12345678901234567890"]}}]}}');

  const query =
    'query ($x: Big, $z: Big = 9007199254740997, $f: Float) { row(x: $x, y: {n: 9007199254740995}, z: $z, f: $f) { id f json } }';
  const reply = await post(`{"query":"${query}","variables":{"x":9007199254740999,"f":1.00000000000000000001}}`);
  expect(await reply.text()).toBe(
    '{"data":{"row":{"id":9007199254740993,"f":0.12345678901234568,"json":{"a":[-12345678901234567890,":12345678901234567890"]}}}}',
  );
  expect(a.requests[0].query).toBe(
    'query($x:Big,$z:Big=9007199254740997,$f:Float){row(x:$x,y:{n:9007199254740995},z:$z,f:$f){id f}}',
  );
  expect(a.requests[0].body).toContain('"x":9007199254740999');
  expect(b.requests[0].body).toContain('"id":9007199254740993');
});

it('keeps every digit of a number that is given for an ID', async () => {
  const { query } = await startGraph({
    a: {
      sdl: 'type Query { echo(id: ID, of: Of): [ID] } input Of { ids: [ID] }',
      resolvers: { Query: { echo: (_, { id, of }) => [id, ...of.ids] } },
    },
  });
  expect(await query('{ echo(id: 9007199254740993, of: { ids: [9007199254740995] }) }')).toEqual({
    data: { echo: ['9007199254740993', '9007199254740995'] },
  });
});

it('passes a custom scalar through as it is', async () => {
  const { query } = await startGraph({
    a: {
      sdl: 'scalar JSON type Query { echo(value: JSON): JSON }',
      resolvers: { Query: { echo: (_, { value }) => value } },
    },
  });
  const value = { __typename: 'x', list: [1, null, { text: '"\\\n\u2028\ud800' }] };
  expect(
    await query('query ($value: JSON) { a: echo(value: $value) b: echo(value: { n: [1.5, "2"] }) }', { value }),
  ).toEqual({
    data: { a: value, b: { n: [1.5, '2'] } },
  });
});

it('reports an error that came along with a value, at its path', async () => {
  const { query, reviews } = await startGraph(shop().definitions);
  reviews.intercept = (_, response) =>
    response.end(
      JSON.stringify({
        data: { _entities: [{ stars: 1 }] },
        errors: [{ message: 'Old.', path: ['_entities', 0, 'stars'] }, { message: 'Slow.' }],
      }),
    );
  const reply = await query('{ p: product(id: "p1") { s: stars } }');
  expect([reply.data, faults(reply)]).toEqual([
    { p: { s: 1 } },
    ['DOWNSTREAM_SERVICE_ERROR p.s', 'DOWNSTREAM_SERVICE_ERROR'],
  ]);
});

it('escapes text in replies and in keys, and keeps apart types that share a key', async () => {
  const ids = ['1', '', 'a"b\\', '\n\u0000é\u2028😀\ud800', '{"__typename":"Cat","id":"1"}'];
  const pets = ids.flatMap((id) => ['Dog', 'Cat', 'Dog'].map((__typename) => ({ __typename, id })));
  const types = (fields) => ['Dog', 'Cat'].map((name) => `type ${name} @key(fields: "id") { ${fields} }`).join('\n');
  const named = { name: ({ __typename, id }) => `${__typename} ${id}` };
  const { query, b } = await startGraph({
    a: {
      sdl: `type Query { pets: [Pet] } union Pet = Dog | Cat ${types('id: ID!')}`,
      resolvers: { Query: { pets: () => pets } },
    },
    b: { sdl: types('id: ID!, name: String'), resolvers: { Dog: named, Cat: named } },
  });

  expect(await query('{ pets { ... on Dog { id name } ... on Cat { id name } } }')).toEqual({
    data: { pets: pets.map((pet) => ({ id: pet.id, name: named.name(pet) })) },
  });
  expect(b.representations()).toHaveLength(ids.length * 2);
});
