import { expect, it } from 'vitest';
import { compose } from '../src/compose.js';

const link = (rest) => `extend schema @link(url: "https://specs.apollo.dev/federation/v2.9", ${rest})`;

/** Two subgraphs that put the same directive on a field, so that its arguments have to be merged. */
function composeWith(imports, directive) {
  const sdl = `${link(imports)} type Page @federation__shareable { items: [ID] }
    type Query { page(first: Int): Page @federation__shareable ${directive} }`;
  return compose(['a', 'b'].map((name) => ({ name, url: `http://${name}/graphql`, sdl })));
}

it.each([
  ['["@requiresScopes"]', '@requiresScopes(scopes: "read")', '@requiresScopes(scopes: [["read"]])'],
  ['[]', '@federation__requiresScopes(scopes: ["ab", "c"])', '@federation__requiresScopes(scopes: [["ab"], ["c"]])'],
  ['[{ name: "@policy", as: "@may" }]', '@may(policies: [["a", "b"], "cd"])', '@may(policies: [["a", "b"], ["cd"]])'],
  [
    '["@listSize"]',
    '@listSize(slicingArguments: "first", sizedFields: "items")',
    '@listSize(slicingArguments: ["first"], sizedFields: ["items"])',
  ],
])('with the imports %s, composes %s as its long form', (imports, short, long) => {
  const expected = composeWith(`import: ${imports}`, long);
  expect(expected.kind).toBe('composed');
  expect(composeWith(`import: ${imports}`, short)).toEqual(expected);
});

it('takes one import in place of a list', () => {
  expect(composeWith('import: "@requiresScopes"', '@requiresScopes(scopes: "a")')).toMatchObject({
    supergraph: expect.stringContaining('@requiresScopes(scopes: [["a"]])'),
  });
});
