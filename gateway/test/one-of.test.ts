import { describe, expect, it } from 'vitest';
import { faults, serve, startSubgraphs } from './support/graph.js';

const users = {
  sdl: 'type Query { user(by: By!): String, maybe(by: By): String, many(by: [By!]): String } input By { id: ID, email: String }',
  resolvers: { Query: { user: (_, { by }) => JSON.stringify(by) } },
};
const DECLARATION = '\ndirective @oneOf on INPUT_OBJECT';
const LINK = '@link(url: "https://example.com/inputs/v1.0", import: ["@oneOf"])';
const marked = (sdl) => sdl.replace('input By', 'input By @oneOf');

describe.each([
  ['declares @oneOf', (sdl) => marked(sdl) + DECLARATION],
  ['uses @oneOf without declaring it', marked],
  ['links @oneOf as a feature', (sdl) => marked(sdl).replace(/^schema[^{]*/, `$& ${LINK}`) + DECLARATION],
  ['has @oneOf on an extension', (sdl) => `${sdl}\nextend input By @oneOf`],
])('a supergraph that %s', (_, edit) => {
  it('shows it in introspection, and lets only one non-null field through', async () => {
    const { subgraphs, sdl } = await startSubgraphs({ users });
    const { query } = await serve(edit(sdl), { introspection: true });

    const { data } = await query('{ __type(name: "By") { isOneOf } __schema { directives { name } } }');
    expect(data.__type).toEqual({ isOneOf: true });
    expect(data.__schema.directives.filter(({ name }) => name === 'oneOf')).toHaveLength(1);

    for (const by of ['{ id: 1, email: "x" }', '{}', '{ id: null }', '{ id: 1, email: null }'])
      expect(faults(await query(`{ user(by: ${by}) }`)), by).toEqual(['GRAPHQL_VALIDATION_FAILED']);
    for (const field of [
      'user(by: { id: $id })',
      'maybe(by: { id: $id })',
      'many(by: [{ id: $id }])',
      'many(by: { id: $id })',
    ])
      expect(faults(await query(`query ($id: ID) { ${field} }`)), field).toEqual(['GRAPHQL_VALIDATION_FAILED']);
    const byVariable = (by) => query('query ($by: By!) { user(by: $by) }', { by });
    for (const by of [{ id: 1, email: 'x' }, {}, { id: null }, { id: 1, email: null }])
      expect(new Set(faults(await byVariable(by)))).toEqual(new Set(['BAD_USER_INPUT']));
    expect(subgraphs.users.requests).toEqual([]);

    expect(await query('{ user(by: { id: 1 }) }')).toEqual({ data: { user: '{"id":"1"}' } });
    expect(await query('query ($id: ID!) { user(by: { id: $id }) }', { id: 2 })).toEqual({
      data: { user: '{"id":"2"}' },
    });
    expect(await byVariable({ email: 'x' })).toEqual({ data: { user: '{"email":"x"}' } });
  });
});
