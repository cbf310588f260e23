import { describe, expect, it } from 'vitest';
import { accessChanges } from '../src/checks/access-changes.js';
import { composeGraph } from '../src/graph/graph.js';
import { reviews, subgraph, users } from './schemas.js';
import { startRegistry, used } from './test-registry.js';

function graphOf(types: string) {
  const composed = composeGraph([subgraph('a', types)]);
  if ('problems' in composed) throw new Error(composed.problems[0]!.message);
  return composed.graph;
}

const changes = (before: string, after: string) => accessChanges(graphOf(before), graphOf(after));
const field = (rule = '') => `type Query { a: Int ${rule} }`;
const scopes = (...alternatives: string[][]) => `@requiresScopes(scopes: ${JSON.stringify(alternatives)})`;

describe('a change to who may read a field', () => {
  it.each([
    ['', '@authenticated', 'signed-in callers, and was to anyone'],
    ['', '@policy(policies: [["p"]])', 'callers who meet the policies [p], and was to callers under no policy'],
    ['', scopes(['x']), 'callers with the scopes [x], and was to anyone'],
    ['@authenticated', scopes(['x']), 'callers with the scopes [x], and was to signed-in callers'],
    [scopes(['x']), scopes(['x', 'y']), 'callers with the scopes [x, y], and was to callers with the scopes [x]'],
    [scopes(['x'], ['y']), scopes(['x']), 'callers with the scopes [x], and was to callers with the scopes [x] or [y]'],
  ])('is breaking from "%s" to "%s"', (before, after, said) => {
    const message = `Field 'Query.a' is now open to ${said}`;
    expect(changes(field(before), field(after))).toEqual([
      { severity: 'breaking', coordinate: 'Query.a', message, breaks: ['Query.a'] },
    ]);
  });

  it.each([
    ['@authenticated', ''],
    [scopes(['x']), scopes(['x'], ['y'])],
  ])('is dangerous from "%s" to "%s"', (before, after) => {
    expect(changes(field(before), field(after))).toEqual([
      { severity: 'dangerous', coordinate: 'Query.a', message: expect.any(String) },
    ]);
  });

  it('concerns node(id) when the field answers that', () => {
    const types = (rule = '') => `
      extend schema @link(url: "https://braid.example/specs/node/v1.0", import: ["@nodeLookup"])
        @composeDirective(name: "@nodeLookup")
      directive @nodeLookup(prefix: String!) on FIELD_DEFINITION
      type Query { t(id: ID!): T @nodeLookup(prefix: "t_") ${rule} } type T { id: ID! }`;
    expect(changes(types(), types('@authenticated')).map(({ breaks }) => breaks)).toEqual([
      ['Query.t'],
      ['Query.node'],
    ]);
  });

  it("follows a type's rule to its fields, and to those that return it", () => {
    const types = (rule = '') => `type Query { a: Int t: [T] } type T ${rule} { b: Int }`;
    expect(changes(types(), types('@authenticated')).map(({ breaks }) => breaks)).toEqual([['Query.t'], ['T.b']]);
  });

  it.each([
    ['a new field', field(), 'type Query { a: Int b: Int @authenticated }'],
    ['the same rule in other words', field(scopes(['x', 'y'])), field(`@authenticated ${scopes(['y', 'x'])}`)],
    [
      'a rule that moves from a type to its fields',
      'type Query { t: T } type T @authenticated { b: Int }',
      'type Query { t: T @authenticated } type T { b: Int @authenticated }',
    ],
  ])('is not listed for %s', (_, before, after) => {
    expect(changes(before, after)).toEqual([]);
  });

  it('is refused while the field is in use, unless forced', async () => {
    const { admin, recordUsage } = await startRegistry();
    await admin.publish({ subgraphs: [users(), reviews()] });
    await recordUsage({ operations: [used('Profile', ['User', 'User.stars'], 3)] });

    const subgraphs = [reviews('stars: Int @authenticated')];
    expect(await admin.check({ subgraphs })).toMatchObject({
      verdict: 'breaking',
      changes: [{ coordinate: 'User.stars', usage: { requests: 3 } }],
    });
    expect(await admin.publish({ subgraphs, force: true })).toMatchObject({ verdict: 'published' });
  });

  it("needs the admin when it closes another team's fields", async () => {
    const { admin, clientFor } = await startRegistry();
    await admin.publish({ subgraphs: [users(), reviews()] });
    const team = await clientFor('ci', { role: 'team', subgraph: 'reviews' });

    const closed = subgraph('reviews', 'type User @key(fields: "id") @authenticated { id: ID! stars: Int }');
    expect(await team.check({ subgraphs: [closed] })).toMatchObject({
      verdict: 'needs-admin',
      needsAdmin: expect.arrayContaining([expect.stringContaining('It breaks User.name')]),
    });
  });
});

it.each([
  ['"read"', [['read']]],
  ['["read", "write"]', [['read'], ['write']]],
  ['[["read", "write"], "admin"]', [['read', 'write'], ['admin']]],
])('reads the scopes %s as list coercion does', (spelling, alternatives) => {
  const short = field(`@requiresScopes(scopes: ${spelling})`);
  expect(changes(field(), short)).toEqual(changes(field(), field(scopes(...alternatives))));
  expect(changes(field(scopes(...alternatives)), short)).toEqual([]);
});
