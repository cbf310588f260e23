import { buildSchema, parse, print, validate, visit } from 'graphql';
import { expect, it } from 'vitest';
import { loadSupergraph } from '../src/index.js';
import { normalizedText } from '../src/telemetry/normalized-text.js';
import { SUBGRAPHS } from './random/graph.js';
import { randomQuery } from './random/operations.js';
import { startSubgraphs } from './support/graph.js';
import { seededRandom } from './support/seeded-random.js';

const schema = buildSchema(`
  directive @note(text: String) on QUERY | FIELD | VARIABLE_DEFINITION | FRAGMENT_DEFINITION | FRAGMENT_SPREAD
  scalar JSON
  enum Mood { UP }
  input Where { name: String, inner: Where, all: [Where!] }
  input By @oneOf { id: ID, email: String }
  type Query { f(n: Int, x: Float, mood: Mood, ids: [ID!], where: Where, json: JSON, by: By): Int, must(n: Int!): Int }`);

it.each([
  [
    'scalars, enums and null',
    '{ f(n: 5, x: 1.5, mood: UP, json: null) }',
    'query ($_1: Int!, $_2: Float!, $_3: Mood!, $_4: JSON!) { f(n: $_1, x: $_2, mood: $_3, json: $_4) }',
  ],
  [
    'strings inside objects and lists',
    'query ($name: String) { f(ids: ["a", "b"], where: { name: $name, inner: { name: """c""", all: [{ name: "d" }] } }) }',
    `query ($name: String, $_1: [ID!]!, $_2: String!, $_3: [Where!]!) {
       f(ids: $_1, where: { name: $name, inner: { name: $_2, all: $_3 } }) }`,
  ],
  [
    "a custom scalar's keys, and a variable that only it used",
    'query ($v: Int) { f(json: { secret: $v }) }',
    'query ($_1: JSON!) { f(json: $_1) }',
  ],
  [
    'default values',
    'query ($a: Int = 5, $b: Where = { name: "x" }, $c: Int = null) { must(n: $a) f(where: $b, n: $c) }',
    'query ($a: Int!, $b: Where!, $c: Int) { must(n: $a) f(where: $b, n: $c) }',
  ],
  [
    'the arguments of directives',
    `query Q($n: Int @note(text: "a")) @note(text: "b") { f(n: $n) @skip(if: false) ...F @note(text: "c") }
     fragment F on Query @note(text: "d") { __typename }`,
    `query Q($n: Int, $_1: String!, $_2: Boolean!) @note(text: $_1) { f(n: $n) @skip(if: $_2) ...F @note(text: $_1) }
     fragment F on Query @note(text: $_1) { __typename }`,
  ],
  [
    'comments, descriptions and other operations',
    '# a\n"b" query Q("c" $n: Int) { ...B ...A f(n: $n) } "d" fragment B on Query { b: f } fragment A on Query { a: f } query R { f }',
    'query Q($n: Int) { ...B ...A f(n: $n) } fragment A on Query { a: f } fragment B on Query { b: f }',
  ],
  [
    'literals of fields that merge, without telling which are equal',
    '{ f(n: 1) ... { f(n: 1) } other: f(n: 1) }',
    'query ($_1: Int!, $_2: Int!) { f(n: $_1) ... { f(n: $_1) } other: f(n: $_2) }',
  ],
  [
    "a literal beside a variable with a placeholder's name",
    'query ($_1: Int) { f(n: $_1, by: { email: "a" }) }',
    'query ($_1: Int, $_2: String!) { f(n: $_1, by: { email: $_2 }) }',
  ],
])('removes %s', (_, query, expected) => {
  const document = parse(query);
  expect(validate(schema, document)).toEqual([]);
  const text = normalizedText(schema, document, document.definitions[0].name?.value);
  expect(text).toBe(print(parse(expected)));
  expect(validate(schema, parse(text))).toEqual([]);
});

it('leaves random operations valid, with no literal', async () => {
  const { sdl } = await startSubgraphs(
    Object.fromEntries(Object.entries(SUBGRAPHS).map(([name, sdl]) => [name, { sdl }])),
  );
  const { api } = await loadSupergraph(sdl, 'The supergraph');
  const random = seededRandom(Number(process.env.TEST_SEED ?? 1));
  let withLiterals = 0;
  for (let tried = 0; tried < 200; tried++) {
    const document = parse(randomQuery(api, random).query);
    if (validate(api, document).length > 0) continue;
    const name = document.definitions.find(({ kind }) => kind === 'OperationDefinition').name?.value;
    const text = normalizedText(api, document, name);
    expect(validate(api, parse(text)), text).toEqual([]);
    visit(parse(text), { enter: ({ kind }) => void expect(kind, text).not.toMatch(/(?<!Object)Value$/) });
    if (text.includes('$_1')) withLiterals++;
  }
  expect(withLiterals).toBeGreaterThan(30);
});
