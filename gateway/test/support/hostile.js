const repeat = (count, make) => Array.from({ length: count }, (_, at) => make(at)).join(' ');
const nested = (levels) => `{ user { ${'friend { '.repeat(levels)} id ${'} '.repeat(levels)} } }`;

export const FRIENDS_SDL = `
  type Query { user: User, users(first: Int): [User] @listSize(slicingArguments: ["first"]) }
  type User @key(fields: "id") { id: ID!, name(a: [Int]): String, friend: User, friends: [[User]] }`;

/** Input at ten times each default limit or more, with the code and the setting of its refusal. */
export const HOSTILE = {
  'a body of 20 MB': [{ query: `{ user { id } }${' '.repeat(20 * 2 ** 20)}` }, 'BODY_TOO_LARGE', 'limits.bodyBytes'],
  '150,000 tokens': [{ query: `{ ${'__typename '.repeat(150_000)} }` }, 'MAX_TOKENS_LIMIT', 'limits.tokens'],
  '200,000 lines of comments': [
    { query: `${'#\n'.repeat(200_000)}{ __typename }` },
    'MAX_TOKENS_LIMIT',
    'limits.lines',
  ],
  'a million variable values': [
    { query: 'query ($a: [Int]) { user { name(a: $a) } }', variables: { a: Array(1_000_000).fill(1) } },
    'MAX_VARIABLES_LIMIT',
    'limits.variableValues',
  ],
  'a variable nested a million deep': [
    `{"query":"{ user { id } }","variables":{"a":${'['.repeat(1e6)}${']'.repeat(1e6)}}}`,
    'MAX_VARIABLES_LIMIT',
    'limits.variableValues',
  ],
  '2 MB of empty objects in a variable': [
    { query: '{ user { id } }', variables: { text: '\\', a: Array(690_000).fill({}) } },
    'MAX_VARIABLES_LIMIT',
    'limits.variableValues',
  ],
  'long arguments, spread often': [
    {
      query: `{ ${repeat(200, (at) => `u${at}: user { ...F }`)} } fragment F on User { name(a: [${'1 '.repeat(4000)}]) }`,
    },
    'MAX_SELECTIONS_LIMIT',
    'limits.selections',
  ],
  'a depth of 300': [{ query: nested(300) }, 'MAX_DEPTH_LIMIT', 'limits.depth'],
  'a depth of 4,900': [{ query: nested(4900) }, 'MAX_DEPTH_LIMIT', 'limits.depth'],
  '2,000 aliases': [
    { query: `{ ${repeat(2000, (at) => `a${at}: __typename`)} }` },
    'MAX_ALIASES_LIMIT',
    'limits.aliases',
  ],
  'a batch of 100': [Array(100).fill({ query: '{ __typename }' }), 'BATCH_LIMIT_EXCEEDED', 'limits.batch'],
  'a cost of 500,000': [
    { query: 'query ($n: Int) { users(first: $n) { id } }', variables: { n: 500_000 } },
    'COST_ESTIMATED_TOO_EXPENSIVE',
    'limits.cost',
  ],
  'fragments that multiply': [
    {
      query: `{ user { ...F0 } } ${repeat(60, (at) => `fragment F${at} on User { ...F${at + 1} ...F${at + 1} }`)} fragment F60 on User { id }`,
    },
    'MAX_SELECTIONS_LIMIT',
    'limits.selections',
  ],
  'one field 9,000 times': [{ query: `{ user { ${'id '.repeat(9000)} } }` }, 'MAX_OVERLAPS_LIMIT', 'limits.overlaps'],
  'long arguments, repeated': [
    { query: `{ user { ${repeat(100, () => `name(a: [${'1 '.repeat(120)}])`)} } }` },
    'MAX_OVERLAPS_LIMIT',
    'limits.overlaps',
  ],
  '1,400 fragments side by side': [
    {
      query: `{ user { ${repeat(1400, (at) => `...F${at}`)} } } ${repeat(1400, (at) => `fragment F${at} on User { id }`)}`,
    },
    'MAX_OVERLAPS_LIMIT',
    'limits.overlaps',
  ],
  'introspection, many times over': [
    {
      query: `{ ${repeat(150, (at) => `s${at}: __schema { ...S }`)} } fragment S on __Schema { types { name fields { name args { name } type { name } } } }`,
    },
    'MAX_SELECTIONS_LIMIT',
    'limits.introspectionSelections',
  ],
};
