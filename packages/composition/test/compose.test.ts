import { Supergraph } from '@apollo/federation-internals';
import { describe, expect, it } from 'vitest';
import { compose, composeOrThrow, type SubgraphSource } from '../src/index.js';
import { BOOKS, LINK, REVIEWS } from './schemas.js';

function subgraphs(schemas: Record<string, string>): SubgraphSource[] {
  return Object.entries(schemas).map(([name, sdl]) => ({
    name,
    sdl,
    url: `http://${name}/graphql`,
    origin: { kind: 'lines', file: `${name}.graphql` },
  }));
}

function bookFields(supergraph: string) {
  const book = Supergraph.build(supergraph).apiSchema().toGraphQLJSSchema().getType('Book');
  return Object.keys(book && 'getFields' in book ? book.getFields() : {});
}

describe('compose', () => {
  it('joins an entity across subgraphs, whatever their order', () => {
    const { supergraph, warnings } = composeOrThrow(subgraphs({ books: BOOKS, reviews: REVIEWS }));
    expect(bookFields(supergraph)).toEqual(['id', 'title', 'stars']);
    expect(warnings).toEqual([]);
    expect(composeOrThrow(subgraphs({ reviews: REVIEWS, books: BOOKS })).supergraph).toBe(supergraph);
  });

  it('takes a Federation 1 subgraph', () => {
    const reviews = 'extend type Book @key(fields: "id") { id: ID! @external, stars: Int }';
    const { supergraph } = composeOrThrow(subgraphs({ books: BOOKS, reviews }));
    expect(bookFields(supergraph)).toEqual(['id', 'title', 'stars']);
  });

  it('warns of an override from a subgraph that does not exist', () => {
    const reviews = REVIEWS.replace('stars: Int', 'stars: Int @override(from: "bokos")');
    expect(composeOrThrow(subgraphs({ books: BOOKS, reviews })).warnings).toEqual([expect.stringContaining('"bokos"')]);
  });

  it.each([
    ['a syntax error', REVIEWS.replace('stars:', 'stars'), 'INVALID_GRAPHQL', ['reviews:4'], /Correct the schema/],
    ['an empty schema', '', 'INVALID_GRAPHQL', ['reviews:1'], /Correct the schema/],
    ['an unknown type', REVIEWS.replace('Int', 'Stars'), 'INVALID_GRAPHQL', ['reviews:4'], /Correct the schema/],
    ['a missing import', REVIEWS.replace('Int', 'Int @shareable'), 'INVALID_GRAPHQL', ['reviews:4'], /"import"/],
    ['a bad key', REVIEWS.replace('"id"', '"isbn"'), 'KEY_INVALID_FIELDS', ['reviews:2'], /"fields"/],
    [
      'a bad link',
      `${LINK.replace('v2.9', 'v9.9')}\ntype Star { count: Int }`,
      'UNKNOWN_FEDERATION_LINK_VERSION',
      ['reviews:1'],
      /@link/,
    ],
    [
      'a field with two owners',
      REVIEWS.replace('stars: Int', '"""\n  Long.\n  """\n  title: String'),
      'INVALID_FIELD_SHARING',
      ['books:8', 'reviews:7'],
      /@shareable/,
    ],
    ['two types', REVIEWS.replace('ID!', 'Int!'), 'FIELD_TYPE_MISMATCH', ['books:7', 'reviews:3'], /same type/],
    [
      'a field that no query can reach',
      `${LINK}\ntype Book @key(fields: "id", resolvable: false) {\n  id: ID!\n  stars: Int\n}`,
      'SATISFIABILITY_ERROR',
      ['reviews:4'],
      /@key/,
    ],
  ])('points at %s', (_, reviews, code, lines, hint) => {
    const result = compose(subgraphs({ books: BOOKS, reviews }));
    const problems = result.kind === 'failed' ? result.problems : [];
    expect(
      problems.map((problem) => ({
        code: problem.code,
        lines: problem.places.map(({ file, line }) => `${file.replace('.graphql', '')}:${line}`),
        hint: problem.hint,
      })),
    ).toEqual([{ code, lines, hint: expect.stringMatching(hint) }]);
  });

  it('reports an error with file, line, cause and hint', () => {
    const reviews = REVIEWS.replace('stars: Int', 'title: String');
    expect(() => composeOrThrow(subgraphs({ books: BOOKS, reviews }))).toThrow(
      /1 problem\.\n\nbooks\.graphql:8:3: INVALID_FIELD_SHARING\n.*"Book\.title".*\n {2}See also reviews\.graphql:4:3\n {2}Hint: Keep/,
    );
  });
});
