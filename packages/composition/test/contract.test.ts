import { printSchema, Supergraph } from '@apollo/federation-internals';
import { buildSchema, lexicographicSortSchema, printSchema as printApi } from 'graphql';
import { expect, it } from 'vitest';
import { composeOrThrow, filterSupergraph, type Composition, type TagFilter } from '../src/index.js';

const link = (imports = '"@key", "@tag", "@inaccessible"') =>
  `extend schema @link(url: "https://specs.apollo.dev/federation/v2.9", import: [${imports}])`;
const IN = '@tag(name: "in")';
const OUT = '@tag(name: "out")';
const INCLUDE = { include: ['in'], exclude: [] };
const EXCLUDE = { include: [], exclude: ['out'] };

function filter(schemas: string[], tags: TagFilter): Composition {
  const subgraphs = schemas.map((sdl, at) => ({ name: `s${at}`, url: `http://s${at}/graphql`, sdl }));
  return filterSupergraph(composeOrThrow(subgraphs).supergraph, tags);
}

const sorted = (sdl: string) => printApi(lexicographicSortSchema(buildSchema(sdl)));

function apiOf(result: Composition): string {
  if (result.kind === 'failed') throw new Error(result.problems[0]!.message);
  return sorted(printSchema(Supergraph.build(result.supergraph).apiSchema()));
}

it.each<[string, TagFilter, string, string]>([
  ['hides an excluded field', EXCLUDE, `type Query { a: Int b: Int ${OUT} }`, 'type Query { a: Int }'],
  ['keeps only included fields', INCLUDE, `type Query { a: Int ${IN} b: Int }`, 'type Query { a: Int }'],
  [
    "gives a type's tag to its fields, and lets exclusion win",
    { include: ['in'], exclude: ['out'] },
    `type Query ${IN} { t: T } type T ${IN} { a: Int b: Int ${OUT} c: Int ${IN} ${OUT} }`,
    'type Query { t: T } type T { a: Int }',
  ],
  [
    'keeps an untagged type that has an included field',
    INCLUDE,
    `type Query { t: T ${IN} } type T { a: Int ${IN} b: Int }`,
    'type Query { t: T } type T { a: Int }',
  ],
  [
    'needs no included tag on arguments, inputs, enums and scalars',
    INCLUDE,
    `type Query { a(by: By!, n: Int): E ${IN} } input By { at: Date } enum E { X } scalar Date`,
    'type Query { a(by: By!, n: Int): E } input By { at: Date } enum E { X } scalar Date',
  ],
  [
    'hides excluded arguments, input fields and enum values',
    EXCLUDE,
    `type Query { a(by: By, n: Int! = 1 ${OUT}): E } input By { x: Int y: Int ${OUT} } enum E { X Y ${OUT} }`,
    'type Query { a(by: By): E } input By { x: Int } enum E { X }',
  ],
  [
    'hides a union with no included tag',
    INCLUDE,
    `type Query { u: U ${IN} v: V } union U ${IN} = A | B union V = A type A ${IN} { a: Int } type B { b: Int }`,
    'type Query { u: U } union U = A type A { a: Int }',
  ],
  [
    'hides types that are left empty, root types too',
    { ...EXCLUDE, hideUnreachableTypes: false },
    `type Query { a: Int } type Mutation { m: Int ${OUT} } type A { a: Int ${OUT} } union U = A
     enum E { X ${OUT} } input I { i: Int ${OUT} } type Kept { k: Int }`,
    'type Query { a: Int } type Kept { k: Int }',
  ],
  [
    'hides types that only hidden things lead to',
    EXCLUDE,
    `type Query { a(i: I ${OUT}): Int t: T ${OUT} } type T { e: E t: T } enum E { X } input I { s: S } scalar S`,
    'type Query { a: Int }',
  ],
  [
    'keeps an unreachable type that has an included tag, with what it needs',
    INCLUDE,
    `type Query { a: Int ${IN} } type T ${IN} { e: E } enum E { X } enum F { X }`,
    'type Query { a: Int } type T { e: E } enum E { X }',
  ],
  [
    'reaches the types of an interface only if a field returns it',
    EXCLUDE,
    `type Query { i: I n: N ${OUT} } interface I { a: Int } interface N { a: Int }
     type A implements I & N { a: Int } type B implements N { a: Int } type C implements I ${OUT} { a: Int }`,
    'type Query { i: I } interface I { a: Int } interface N { a: Int } type A implements I & N { a: Int }',
  ],
  [
    "hides an interface's field with that of an implementation",
    EXCLUDE,
    `type Query { i: I } interface I { a: Int b: Int }
     type A implements I { a: Int b: Int ${OUT} } type B implements I { a: Int b: Int }`,
    'type Query { i: I } interface I { a: Int } type A implements I { a: Int } type B implements I { a: Int b: Int }',
  ],
  [
    'counts what was @inaccessible already',
    EXCLUDE,
    `type Query { a: Int t: T ${OUT} @inaccessible } type T { a: Int @inaccessible b: Int ${OUT} }`,
    'type Query { a: Int }',
  ],
  [
    "keeps the types of a directive's arguments",
    EXCLUDE,
    `directive @as(case: Case) on FIELD enum Case { UPPER } type Query { a: Int b: Case ${OUT} }`,
    'directive @as(case: Case) on FIELD enum Case { UPPER } type Query { a: Int }',
  ],
  [
    'keeps @oneOf',
    EXCLUDE,
    `type Query { a(by: By): Int } input By @oneOf { x: Int y: Int z: Int ${OUT} }`,
    'type Query { a(by: By): Int } input By @oneOf { x: Int y: Int }',
  ],
])('%s', (_, tags, sdl, expected) => {
  expect(apiOf(filter([`${link()} ${sdl}`], tags))).toBe(sorted(expected));
});

it.each([
  ['is Federation 1', `type Query { a: Int b: Int ${OUT} }`],
  ['renames @tag', `${link('{ name: "@tag", as: "@label" }')} type Query { a: Int b: Int @label(name: "out") }`],
  ['does not import @tag', `${link('"@key"')} type Query { a: Int b: Int @federation__tag(name: "out") }`],
  [
    'renames @inaccessible',
    `${link('"@tag", { name: "@inaccessible", as: "@private" }')} type Query { a: Int b: Int ${OUT} c: Int @private }`,
  ],
  ['renames Query', `${link()} schema { query: Root } type Root { a: Int b: Int ${OUT} }`],
])('filters a subgraph that %s', (_, sdl) => {
  expect(apiOf(filter([sdl], EXCLUDE))).toBe(sorted('type Query { a: Int }'));
});

it('applies a tag from one subgraph to the fields that others add', () => {
  const schemas = [
    `${link()} type Query { t: T ${IN} } type T @key(fields: "id") ${IN} { id: ID! }`,
    'extend type T @key(fields: "id") { id: ID! @external more: Int }',
  ];
  expect(apiOf(filter(schemas, INCLUDE))).toBe(sorted('type Query { t: T } type T { id: ID! more: Int }'));
});

it.each([
  [
    `type Query { t: T } type T { a: Int ${OUT} }`,
    'Type "T" is hidden but is referenced by "Query.t", which is in the contract.',
  ],
  [
    `type Query { a(n: Int! ${OUT}): Int }`,
    'Argument "Query.a(n:)" is hidden but is a required argument of its field.',
  ],
  [
    `type Query { a(i: I): Int } input I { x: Int y: Int! ${OUT} }`,
    'Input field "I.y" is hidden but is a required input field of its type.',
  ],
  [
    `type Query { a(e: E = Y): Int } enum E { X Y ${OUT} }`,
    'Enum value "E.Y" is hidden but is used in the default value of "Query.a(e:)", which is in the contract.',
  ],
  [
    `type Query { a: Int i: I } interface I { a: Int } type A implements I ${OUT} { a: Int }`,
    'Type "I" is hidden but is referenced by "Query.i", which is in the contract.',
  ],
  [`type Query { a: Int ${OUT} }`, 'Type "Query" is hidden but is the root query type, which must be in the contract.'],
])('rejects the contract of %s', (sdl, message) => {
  expect(filter([`${link()} ${sdl}`], EXCLUDE)).toMatchObject({ kind: 'failed', problems: [{ message }] });
});

it.each([
  [[], [], 'A contract needs at least one tag to include or exclude.'],
  [['a'], ['a'], 'The tag "a" is both included and excluded. Choose one.'],
  [['a,b'], [], '"a,b" is not a tag name. Use 1 to 128 letters, digits, "-", "_" and "/".'],
])('rejects the tags %j and %j', (include, exclude, message) => {
  expect(filter(['type Query { a: Int }'], { include, exclude })).toMatchObject({ problems: [{ message }] });
});

it('warns of a tag that nothing has', () => {
  expect(filter([`type Query { a: Int b: Int ${OUT} }`], { include: [], exclude: ['out', 'ot'] })).toMatchObject({
    warnings: ['Nothing has the tag "ot". Check its spelling, and that the subgraphs import @tag.'],
  });
});
