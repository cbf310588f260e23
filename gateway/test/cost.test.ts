import { composeOrThrow } from '@braid/composition';
import { parse } from 'graphql';
import { expect, it } from 'vitest';
import { explainOperation } from '../src/index.js';
import { compose, faults, startGraph } from './support/graph.js';

const SDL = `
  type Query {
    item: Item, items: [Item] @listSize(assumedSize: 4), book: Book, any: Any, printed: Printed
  }
  interface Item {
    summary: String, related(first: Int): [Tag], tags(first: Int): [Tag] @listSize(slicingArguments: ["first"])
    page(first: Int): Page, find(exact: Boolean, fuzzy: Boolean @cost(weight: 6), where: Where): Int
    owner: Owner, next: Item
  }
  type Book implements Item {
    summary: String @cost(weight: 500), tags(first: Int): [Tag], owner: Company, next: Item
    related(first: Int = 70): [Tag] @listSize(slicingArguments: ["first"])
    page(first: Int): Page @listSize(slicingArguments: ["first"], sizedFields: ["nodes"])
    find(exact: Boolean @cost(weight: 40), fuzzy: Boolean, where: Where): Int
  }
  type Film implements Item {
    summary: String @cost(weight: 20), tags(first: Int): [Tag], owner: Owner, next: Item @cost(weight: 2)
    related(first: Int): [Tag], page(first: Int): Page, find(exact: Boolean, fuzzy: Boolean, where: Where): Int
  }
  interface Owner { id: ID }  type Company implements Owner @cost(weight: 30) { id: ID }
  type Person implements Owner { id: ID }
  union Any = Tag | Company  union Printed = Film | Tag
  type Tag { id: ID }  type Page { nodes: [Tag] }
  input Where { text: String @cost(weight: 9) }`;

const link = (imports) => `extend schema @link(url: "https://specs.apollo.dev/federation/v2.9", import: ${imports})`;
const supergraphOf = (...sdls) =>
  compose(
    sdls.map((sdl, at) => ({
      name: `s${at}`,
      url: 'http://127.0.0.1/graphql',
      typeDefs: parse(link('["@key", "@interfaceObject", "@cost", "@listSize"]') + sdl),
    })),
  );
const supergraph = supergraphOf(SDL);

it.each([
  ["the most expensive implementation's weight", '{ item { summary } }', 1 + 500],
  ['it for each item of a list', '{ items { summary } }', 4 * (1 + 500)],
  ['it through a fragment on an object', '{ book { ... on Item { summary } } }', 1 + 500],
  ['only the members of a union that implement the interface', '{ printed { ... on Item { summary } } }', 1 + 20],
  ["an implementation's slicing argument", '{ item { related(first: 300) { id } } }', 1 + 300],
  ["the default of an implementation's slicing argument", '{ item { related { id } } }', 1 + 70],
  ['the default length for an implementation with no hint', '{ item { related(first: 2) { id } } }', 1 + 10],
  ["an implementation's sized fields", '{ item { page(first: 300) { nodes { id } } } }', 1 + 1 + 300],
  ['the default length for one with no sized fields', '{ item { page(first: 2) { nodes { id } } } }', 1 + 1 + 10],
  ["an interface's slicing argument on its object", '{ book { tags(first: 300) { id } } }', 1 + 300],
  ["the weight of an implementation's argument", '{ item { find(exact: true) } }', 1 + 40],
  ["the weight of an interface's argument on its object", '{ book { find(fuzzy: true) } }', 1 + 6],
  ['the weight of an input field', '{ item { find(exact: true, where: { text: "a" }) } }', 1 + 40 + 1 + 9],
  ['the heaviest type behind an interface', '{ item { owner { id } } }', 1 + 30],
  ['the heaviest member of a union', '{ any { __typename } }', 30],
  ['nested interfaces', `{ item { ${'next { '.repeat(5)}summary${' }'.repeat(5)} } }`, 1 + 5 * 2 + 500],
])('counts %s', async (_, query, cost) => {
  expect((await explainOperation(supergraph, { query })).cost).toBe(cost);
});

it('counts the hints of an @interfaceObject on the interface and on its objects', async () => {
  const joined = supergraphOf(
    `type Query { item: Item, book: Book }  interface Item @key(fields: "id") { id: ID! }
     type Book implements Item @key(fields: "id") { id: ID! }`,
    `type Item @key(fields: "id") @interfaceObject { id: ID!, likes: [Like] @listSize(assumedSize: 200) }
     type Like { id: ID }`,
  );
  for (const query of ['{ item { likes { id } } }', '{ book { likes { id } } }'])
    expect((await explainOperation(joined, { query })).cost).toBe(1 + 200);
});

it('rejects through an interface what it rejects on the object', async () => {
  const { query, a } = await startGraph({ a: { sdl: SDL } }, { limits: { cost: 100 } });
  expect(faults(await query('{ item { summary } }'))).toEqual(['COST_ESTIMATED_TOO_EXPENSIVE']);
  expect(faults(await query('{ item { page { nodes { id } } } }'))).toEqual(['COST_INVALID_SLICING_ARGUMENTS']);
  expect(a.requests).toEqual([]);
});

it('reads a supergraph that has a string where @listSize takes a list', async () => {
  const withStrings = supergraph.replace(/(slicingArguments|sizedFields): \[("\w+")\]/g, '$1: $2');
  expect(withStrings).toContain('slicingArguments: "first", sizedFields: "nodes"');
  const query = '{ item { page(first: 300) { nodes { id } } } }';
  expect((await explainOperation(withStrings, { query })).cost).toBe(1 + 1 + 300);
});

it('takes the length of a list for its size, however the list is given', async () => {
  const sdl = `${link('["@listSize"]')} type Tag { id: ID } input Page { size: Int = 6 }
    type Query {
      tags(ids: [Int!]!): [Tag] @listSize(slicingArguments: ["ids"])
      paged(page: Page): [Tag] @listSize(slicingArguments: ["page.size"])
    }`;
  const composed = composeOrThrow([{ name: 'a', url: 'http://127.0.0.1/graphql', sdl }]).supergraph;
  const costOf = async (query, variables) => (await explainOperation(composed, { query, variables })).cost;
  expect(await costOf('{ tags(ids: [7, 8, 9]) { id } }')).toBe(3);
  expect(await costOf('query ($ids: [Int!]!) { tags(ids: $ids) { id } }', { ids: Array(40).fill(1) })).toBe(40);
  expect(await costOf('{ tags(ids: 500) { id } }')).toBe(1);
  expect(await costOf('{ paged(page: { size: 30 }) { id } }')).toBe(1 + 30);
  expect(await costOf('{ paged(page: {}) { id } }')).toBe(1 + 6);
});
