import { describe, expect, it } from 'vitest';
import { checkGraph } from '../src/checks/check-graph.js';
import type { Subgraph } from '../src/graph/graph.js';
import { subgraph } from './schemas.js';

const PAGE = 'type Page @shareable { size: Int }';
const USERS = subgraph(
  'users',
  `type Query { me: User page: Page top: Int @shareable }
   type Mutation { signIn: String }
   interface Named @key(fields: "id") { id: ID! }
   type User implements Named @key(fields: "id") { id: ID! name: String nick: String @shareable }
   ${PAGE}`,
);
const OWN = 'type Query { reviews: Int }';

const user = (fields: string) => `type User @key(fields: "id") { id: ID! ${fields} }`;
const team = (types: string, url?: string) => subgraph('reviews', `${OWN} ${types}`, url);

async function runCheck(before: Subgraph, after: Subgraph) {
  const first = await checkGraph({ before: undefined, after: [USERS, before] });
  if ('problems' in first) throw new Error(first.problems[0]!.message);
  const second = await checkGraph({ before: first.graph, after: [USERS, after], team: 'reviews' });
  if ('problems' in second) throw new Error(second.problems[0]!.message);
  return second;
}

describe('a team may', () => {
  it.each([
    ["add a field to another's entity", '', user('stars: Int')],
    ["require another's field", '', user('name: String @external greeting: String @requires(fields: "name")')],
    ['return a shared type that has no key', '', `extend type Query { reviewPage: Page } ${PAGE}`],
    ['remove its own field', user('stars: Int rank: Int'), user('stars: Int')],
    [
      'keep a field that it took over',
      user('name: String @override(from: "users")'),
      user('name: String @override(from: "users") stars: Int'),
    ],
    ['give a field back', user('name: String @override(from: "users") stars: Int'), user('stars: Int')],
  ])('%s', async (_, before, after) => {
    expect((await runCheck(team(before), team(after))).ownershipViolations).toEqual([]);
  });
});

describe('only the admin may', () => {
  const rollingOut = (percent: number) => user(`name: String @override(from: "users", label: "percent(${percent})")`);

  it.each([
    [
      'take over a mutation',
      '',
      'type Mutation { signIn: String @override(from: "users") }',
      'It takes over Mutation.signIn from users.',
    ],
    [
      'take over a field that is yet to come',
      '',
      user('email: String @override(from: "users")'),
      'It takes over User.email from users.',
    ],
    ['widen a gradual override', rollingOut(1), rollingOut(99), 'It takes over User.name from users.'],
    ['share a root field', '', 'extend type Query { top: Int @shareable }', 'It shares Query.top with users.'],
    ["share an entity's field", '', user('nick: String @shareable'), 'It shares User.nick with users.'],
    [
      'share a field by making it a key',
      '',
      'type User @key(fields: "id") @key(fields: "nick") { id: ID! nick: String }',
      'It shares User.nick with users.',
    ],
    [
      'share a field through an interface object',
      '',
      'type Named @interfaceObject @key(fields: "id") { id: ID! nick: String @shareable }',
      'It shares User.nick with users.',
    ],
    [
      'give a shared type a key',
      PAGE,
      'type Page @key(fields: "size") { size: Int }',
      'It shares Page.size with users.',
    ],
  ])('%s', async (_, before, after, violation) => {
    expect((await runCheck(team(before), team(after))).ownershipViolations).toEqual([violation]);
  });

  it('hide a shared field', async () => {
    const { ownershipViolations } = await runCheck(
      team(user('nick: String @shareable')),
      team(user('nick: String @shareable @inaccessible')),
    );
    expect(ownershipViolations).toEqual(['It breaks User.nick, which is also in users.']);
  });

  it('change a routing URL', async () => {
    expect(await runCheck(team(''), team('', 'http://elsewhere/'))).toMatchObject({
      ownershipViolations: ['It changes the routing URL of reviews.'],
      changes: [
        { severity: 'dangerous', message: "Subgraph 'reviews' moved from http://reviews/graphql to http://elsewhere/" },
      ],
    });
  });
});

it('lists a field that moves between subgraphs as dangerous', async () => {
  expect((await runCheck(team(''), team(user('name: String @override(from: "users")')))).changes).toEqual([
    {
      severity: 'dangerous',
      coordinate: 'User.name',
      message: "Field 'User.name' is now resolved by reviews, and was by users",
    },
  ]);
});
