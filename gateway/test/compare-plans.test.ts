import { composeOrThrow } from '@braid/composition';
import { getIntrospectionQuery, parse, validate } from 'graphql';
import { describe, expect, it } from 'vitest';
import { compareOperation, compareSupergraphs } from '../src/check/compare.js';
import { Differences } from '../src/check/differences.js';
import { comparePlans } from '../src/check/index.js';
import { measure } from '../src/check/measure.js';
import { explainOperation, loadSupergraph } from '../src/index.js';
import { normalizedText } from '../src/telemetry/normalized-text.js';
import { SUBGRAPHS } from './random/graph.js';
import { randomQuery } from './random/operations.js';
import { seededRandom } from './support/seeded-random.js';

const LINK = `extend schema @link(url: "https://specs.apollo.dev/federation/v2.9", import: ["@key", "@requires",
  "@provides", "@external", "@shareable", "@override", "@authenticated", "@cost", "@listSize", "@composeDirective"])`;
const KEY = '@key(fields: "id")';
const LIMITS = { cost: 1000, listSize: 10 };
const later = () => Date.now() + 600_000;

const supergraphOf = (schemas) =>
  composeOrThrow(Object.entries(schemas).map(([name, sdl]) => ({ name, url: `http://${name}`, sdl: LINK + sdl })))
    .supergraph;

/** Applies `[subgraph, text, replacement]` edits. */
function edited(schemas, edits) {
  const next = { ...schemas };
  for (const [name, from, to] of edits) {
    expect(next[name] ?? '').toContain(from);
    next[name] = (next[name] ?? '').replace(from, to);
  }
  return next;
}

/** Reports a query as a gateway would, with the cost that it has on `before`, and compares its plans. */
async function changesOf(schemas, edits, query, variables) {
  const [before, after] = [schemas, edited(schemas, edits)].map(supergraphOf);
  const { cost, operation } = await explainOperation(before, { query, variables });
  const text = normalizedText((await loadSupergraph(before, 'It')).api, parse(query), operation.name);
  const operations = [{ id: 'a', name: null, text, requests: 1, cost, limits: LIMITS }];
  const { changes, skipped } = await compareSupergraphs({ before, after, operations, deadline: later() });
  expect(skipped).toEqual([]);
  return changes.map(({ id, ...change }) => change);
}

const BLOG = {
  posts: `type Query { posts(first: Int, last: Int): [Post] @listSize(slicingArguments: ["first", "last"]), top(n: Int): [Post] }
    type Mutation { like: Post }
    type Post ${KEY} { id: ID!, title: String, author: User @authenticated } type User ${KEY} { id: ID! }`,
  users: `type User ${KEY} { id: ID!, name: String, initials: String }`,
};
const moveTitle = (label = '') => [
  ['users', 'type User', `type Post ${KEY} { id: ID!, title: String @override(from: "posts"${label}) } type User`],
];
const slower = (before, after) => [{ kind: 'slower', before, after }];

describe('sequential fetches', () => {
  it.each([
    ['a field moves', moveTitle(), '{ top { title } }', slower(1, 2)],
    ['the move adds only a parallel fetch', moveTitle(), '{ top { title author { name } } }', []],
    ['a share of requests moves', moveTitle(', label: "percent(1)"'), '{ top { title } }', slower(1, 2)],
    ['no share moves yet', moveTitle(', label: "percent(0)"'), '{ top { title } }', []],
    ['a setting may move it', moveTitle(', label: "flag"'), '{ top { title } }', slower(1, 2)],
    [
      'the field is conditional',
      moveTitle(),
      'query ($x: Boolean!) { top { id title @include(if: $x) } }',
      slower(1, 2),
    ],
    [
      'each write of a mutation needs one more',
      moveTitle(),
      'mutation { a: like { title } b: like { title } }',
      slower(2, 4),
    ],
    [
      'a field needs a token, and comes to require another',
      [
        ['users', ', initials: String', ''],
        [
          'extra',
          '',
          `type User ${KEY} { id: ID!, name: String @external, initials: String @requires(fields: "name") }`,
        ],
      ],
      '{ top { author { initials } } }',
      slower(2, 3),
    ],
  ])('when %s', async (_, edits, query, expected) => {
    expect(await changesOf(BLOG, edits, query)).toEqual(expected);
  });

  it.each([
    [
      'provided',
      'author: User @provides(fields: "name") } type User @key(fields: "id") { id: ID!, name: String @external }',
    ],
    ['shared', 'author: User } type User @key(fields: "id") { id: ID!, name: String @shareable }'],
  ])('when a field is no longer %s', async (_, shortcut) => {
    const schemas = {
      posts: `type Query { top: Post } type Post { ${shortcut}`,
      users: `type User ${KEY} { id: ID!, name: String @shareable }`,
    };
    const edits = [['posts', shortcut, `author: User } type User ${KEY} { id: ID! }`]];
    expect(await changesOf(schemas, edits, '{ top { author { name } } }')).toEqual(slower(1, 2));
  });

  it('follows node(id) to each lookup', async () => {
    const lookups = `extend schema @link(url: "https://braid.example/specs/node/v1.0", import: ["@nodeLookup"])
      @composeDirective(name: "@nodeLookup") directive @nodeLookup(prefix: String!) on FIELD_DEFINITION`;
    const schemas = {
      users: `interface Node { id: ID! } type Query { node(id: ID!): Node } type User implements Node ${KEY} { id: ID! }`,
      posts: `${lookups} interface Node { id: ID! } type Query { post(id: ID!): Post @nodeLookup(prefix: "post_") }
        type Post implements Node ${KEY} { id: ID!, title: String }`,
    };
    const edits = [
      ['posts', ', title: String', ''],
      ['extra', '', `type Post ${KEY} { id: ID!, title: String }`],
    ];
    expect(await changesOf(schemas, edits, '{ node(id: "post_1") { ... on Post { title } } }')).toEqual(slower(1, 2));
  });
});

describe('cost', () => {
  const dearTitle = [['posts', 'title: String', 'title: String @cost(weight: 29)']];
  const tooCostly = (before, after) => [{ kind: 'too-costly', before, after, limit: 1000 }];

  it.each([
    ['a literal page size', '{ posts(first: 50) { title } }', undefined, tooCostly(50, 1500)],
    ['a small page', '{ posts(first: 33) { title } }', undefined, []],
    [
      'one of two variables',
      'query ($first: Int, $last: Int) { posts(first: $first, last: $last) { title } }',
      { last: 34 },
      tooCostly(34, 1020),
    ],
    ['a default value', 'query ($n: Int = 40) { posts(first: $n) { title } }', undefined, tooCostly(40, 1200)],
    [
      'a page beside a list of assumed size',
      '{ posts(first: 40) { title } top { id } }',
      undefined,
      tooCostly(50, 1210),
    ],
  ])('works back to %s from the cost that was seen', async (_, query, variables, expected) => {
    expect(await changesOf(BLOG, dearTitle, query, variables)).toEqual(expected);
  });

  it('sees the weight of an argument that is given', async () => {
    const edits = [['posts', 'top(n: Int)', 'top(n: Int @cost(weight: 2000))']];
    expect(await changesOf(BLOG, edits, '{ top(n: 1) { id } }')).toEqual(tooCostly(10, 2010));
    expect(await changesOf(BLOG, edits, '{ top { id } }')).toEqual([]);
  });

  it('sees a larger assumed size', async () => {
    const edits = [['posts', 'top(n: Int): [Post]', 'top(n: Int): [Post] @listSize(assumedSize: 2000)']];
    expect(await changesOf(BLOG, edits, '{ top { id } }')).toEqual(tooCostly(10, 2000));
  });
});

describe('operations that no longer plan', () => {
  it.each([
    ['title: String, ', '', 'Cannot query field "title" on type "Post".'],
    [
      'top(n: Int): [Post]',
      'top(n: Int): [Post] @listSize(slicingArguments: ["n"])',
      'Query.top needs exactly one of the arguments n.',
    ],
  ])('finds one when "%s" becomes "%s"', async (from, to, reason) => {
    expect(await changesOf(BLOG, [['posts', from, to]], '{ top { title } }')).toEqual([
      { kind: 'unplannable', reason },
    ]);
  });

  it('tells a literal, which suits a wider type, from a variable, which does not', async () => {
    const edits = [['posts', 'top(n: Int)', 'top(n: Float)']];
    expect(await changesOf(BLOG, edits, '{ top(n: 1) { id } }')).toEqual([]);
    expect(await changesOf(BLOG, edits, 'query ($n: Int) { top(n: $n) { id } }')).toMatchObject([
      { kind: 'unplannable' },
    ]);
  });
});

it('explains a reported text whose page size is required, and has no value', async () => {
  const query = 'query ($_1: Int!) { posts(first: $_1) { title } }';
  expect(await explainOperation(supergraphOf(BLOG), { query })).toMatchObject({
    cost: 10,
    steps: [{ subgraph: 'posts' }],
  });
});

it('compares introspection like any other operation', async () => {
  const query = getIntrospectionQuery();
  expect(await changesOf(BLOG, moveTitle(), query)).toEqual([]);
  expect(await changesOf(BLOG, moveTitle(), query.replace('__schema', 'top { title } __schema'))).toEqual(slower(1, 2));
});

it('runs on a thread, and skips what does not plan today or comes after the deadline', async () => {
  const [before, after] = [BLOG, edited(BLOG, moveTitle())].map(supergraphOf);
  const texts = { gone: '{ nothing }', broken: '{', moved: '{ top { title } }' };
  const operations = Object.entries(texts).map(([id, text]) => ({ id, text, cost: null, limits: null }));
  expect(await comparePlans({ before, after, operations, deadline: later() })).toEqual({
    changes: [{ id: 'moved', ...slower(1, 2)[0] }],
    skipped: ['gone', 'broken'],
  });
  expect(await compareSupergraphs({ before, after, operations, deadline: 0 })).toEqual({
    changes: [],
    skipped: Object.keys(texts),
  });
  await expect(comparePlans({ before, after: '{', operations, deadline: later() })).rejects.toThrow(
    'The proposed supergraph cannot be served.',
  );
});

describe('skipping what a change cannot touch', () => {
  const user = (fields) => ['extra', '', `type User ${KEY} { id: ID!, ${fields} }`];
  const CHANGES = {
    'a field moves': [['people', 'mood: Mood,', ''], user('mood: Mood } enum Mood { UP, DOWN')],
    "an implementation's field moves": [
      ['media', 'owner: User!, size: Int,', 'owner: User!, size: Int @external,'],
      ['social', 'score: Float!,', 'score: Float!, size: Int,'],
    ],
    'a required field gets an input of its own': [
      ['people', 'height: Int,', ''],
      user('name: String! @external, height: Int @requires(fields: "name")'),
    ],
    'a field is no longer provided': [
      ['media', ' @provides(fields: "nick")', ''],
      ['media', 'nick: String @external,', ''],
    ],
    'a key changes': [
      ['social', `type Book ${KEY} {`, 'type Book @key(fields: "isbn") { isbn: ID!,'],
      ['social', 'id: ID!, pages', 'pages'],
      ['extra', '', `type Book ${KEY} @key(fields: "isbn") { id: ID!, isbn: ID! }`],
    ],
    'a subgraph stops sharing a field': [['social', 'address: Address @shareable', '']],
    'a type costs more': [['social', 'type Note', 'type Note @cost(weight: 50)']],
    'an argument costs more': [['social', 'scale: Int', 'scale: Int @cost(weight: 50)']],
    'a union loses a member': [['media', 'Clip | User', 'User']],
    'a subgraph adds to an entity': [user('badge: String')],
  };

  it.each(Object.keys(CHANGES))('agrees with planning every operation when %s', async (name) => {
    const [before, after] = await Promise.all(
      [SUBGRAPHS, edited(SUBGRAPHS, CHANGES[name])].map((schemas) => loadSupergraph(supergraphOf(schemas), 'It')),
    );
    const differences = new Differences(before, after);
    const random = seededRandom(Number(process.env.TEST_SEED ?? 1));
    let untouched = 0;
    for (let tried = 0; tried < 60; tried++) {
      const sent = parse(randomQuery(before.api, random).query);
      if (validate(before.api, sent).length > 0) continue;
      const text = normalizedText(before.api, sent, sent.definitions.find((node) => node.operation).name?.value);
      if (differences.mayWorsen(parse(text))) continue;
      untouched++;
      // With the limit at what was seen, any rise in cost is a change.
      const cost = measure(before, parse(text), [{ variables: {}, labelsAreOn: false }], 10, later())[0].costAt(10);
      const seen = { cost, limits: { cost, listSize: 10 } };
      expect(compareOperation(before, after, parse(text), seen, later()), text).toEqual([]);
    }
    expect(untouched).toBeGreaterThan(0);
  });
});
