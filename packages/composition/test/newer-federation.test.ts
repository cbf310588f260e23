import { expect, it } from 'vitest';
import { compose, composeOrThrow } from '../src/index.js';
import { BOOKS, REVIEWS } from './schemas.js';

const link = (imports: string, version = '2.9') =>
  `extend schema @link(url: "https://specs.apollo.dev/federation/v${version}", import: [${imports}])\n`;
const named = (...sdls: string[]) => sdls.map((sdl, at) => ({ name: `s${at}`, url: 'http://host', sdl }));

it('composes Federation 2.15 as 2.14, and no later version', () => {
  const at = (version: string) => named(BOOKS.replace('2.9', version), REVIEWS);
  expect(composeOrThrow(at('2.15'))).toEqual(composeOrThrow(at('2.14')));
  expect(() => composeOrThrow(at('2.16'))).toThrow('UNKNOWN_FEDERATION_LINK_VERSION');
});

it.each([
  ['a list', '"@listSize"', '@listSize(slicingArguments: ["ids"])', '["ids"]'],
  ['a list beside an Int', '"@listSize"', '@listSize(slicingArguments: ["first", "ids"])', '["first", "ids"]'],
  ['a field of an input', '"@listSize"', '@listSize(slicingArguments: "page.size")', '["page.size"]'],
  ['a list, by another name', '{ name: "@listSize", as: "@size" }', '@size(slicingArguments: ["ids"])', '["ids"]'],
  ['a list, with no import', '', '@federation__listSize(slicingArguments: ["ids"])', '["ids"]'],
])('keeps a slicing argument that is %s', (_, imports, directive, kept) => {
  const sdl = `${link(imports)} schema { query: Root } input Page { size: Int! }
    type Root { books(ids: [ID!]! = ["ids"], first: Int, page: Page): [Int] ${directive} }`;
  const line = composeOrThrow(named(sdl)).supergraph.match(/^ {2}books.*/m)![0];
  expect(line).toContain(`slicingArguments: ${kept}`);
  expect(line).toContain('ids: [ID!]! = ["ids"]');
});

it.each(['name', 'missing', 'page.missing'])('still rejects the slicing argument %s', (path) => {
  const sdl = `${link('"@listSize"')} input Page { size: Int }
    type Query { books(name: String, page: Page): [Int] @listSize(slicingArguments: ["${path}"]) }`;
  expect(compose(named(sdl))).toMatchObject({
    problems: [{ code: 'LIST_SIZE_INVALID_SLICING_ARGUMENT', places: [{ file: 's0', line: 3 }] }],
  });
});

it('warns that a subgraph with connectors cannot be served', () => {
  const sdl = `${link('', '2.11')}
    extend schema @link(url: "https://specs.apollo.dev/connect/v0.2", import: ["@connect"])
    type Query { now: String @connect(http: { GET: "https://clock.example/now" }, selection: "$") }`;
  expect(composeOrThrow(named(BOOKS, sdl)).warnings).toEqual([
    expect.stringContaining('The subgraph "s1" uses Apollo Connectors (@connect), which Braid\'s gateway cannot serve'),
  ]);
});
