const repeat = (count, make) => Array.from({ length: count }, (_, at) => make(at)).join(' ');
/** As many copies of `unit` as a body of 2 MB has room for. */
const fill = (unit) => unit.repeat((2 * 2 ** 20 - 1000) / (JSON.stringify(unit).length - 2));
const withVariable = (query, json) => `{"query":${JSON.stringify(query)},"variables":{"a":${json}}}`;

/** A tree of fields that doubles at each level. */
const tree = (levels, left, right) =>
  `{ user { ...T0 } } ${repeat(levels, (at) => `fragment T${at} on User { ${left} { ...T${at + 1} } ${right} { ...T${at + 1} } }`)}
  fragment T${levels} on User { id }`;

const spread = (literals) => ({
  query: `{ ${repeat(100, (at) => `a${at}: user { ...F friend { ...F } }`)} } fragment F on User { name(a: [${'1 '.repeat(literals)}]) }`,
});

const LIST = 'query ($a: [Int]) { user { name(a: $a) } }';

/** A second subgraph, so that documents can cross back and forth. */
export const RIVALS_SDL = `
  type Mutation { touch: User }
  type User @key(fields: "id") { id: ID!, rival: User }`;

/** Bodies that no default limit refuses, built to cost the gateway as much as they can. A string is sent as it is. */
export const WITHIN = {
  '19,900 lines of comments': { query: `{ user { id } }${`#${' '.repeat(100)}\n`.repeat(19_900)}` },
  '19,900 lines in a block string': { query: `{ user { name(a: """${`${' '.repeat(100)}a\n`.repeat(19_900)}""") } }` },
  'a field name of 2 MB': { query: `{ ${fill('u')} }` },
  'ten errors after 2 MB of spaces': { query: `${fill(' ')}{ ${repeat(10, (at) => `f${at}`)} }` },
  'one error in 3,600 places': { query: `${'\n'.repeat(19_900)}{ users(${'first:1 '.repeat(3600)}) { id } }` },
  '99,000 numbers, used 200 times': withVariable(
    `query ($a: [Int]) { user { ${repeat(200, (at) => `a${at}: name(a: $a)`)} } }`,
    `[${'1,'.repeat(99_000)}1]`,
  ),
  '99,000 numbers past 2^53': withVariable(LIST, `[${'12345678901234567890,'.repeat(99_000)}1]`),
  'a list of 14,900 literals': { query: `{ user { name(a: [${'1 '.repeat(14_900)}]) } }` },
  '150 literals, spread 200 times': spread(150),
  '2,400 variables': {
    query: `query (${repeat(2400, (at) => `$v${at}: Int`)}) { user { name(a: [${repeat(2400, (at) => `$v${at}`)}]) } }`,
  },
  '20 operations that share 1,500 uses of a variable': {
    query: `${repeat(20, (at) => `query Q${at}($v: Int) { ...F }`)} fragment F on Query { user { name(a: [${'$v '.repeat(1500)}]) } }`,
    operationName: 'Q0',
  },
  'a depth of 30 across subgraphs': { query: `{ user { ${'rival { friend { '.repeat(14)} id ${'} '.repeat(28)} } }` },
  '200 aliases, each 16 deep across subgraphs': {
    query: `{ ${repeat(200, (at) => `a${at}: user { ...F }`)} } fragment F on User { ${'rival { friend { '.repeat(7)} id ${'} '.repeat(14)} }`,
  },
  '94 fields across subgraphs': { query: tree(5, 'friend', 'rival') },
  '3,000 fields across subgraphs': { query: tree(10, 'friend', 'rival') },
  'one field 440 times': { query: `{ user { ${'id '.repeat(440)} } }` },
  'one subtree 250 times': { query: `{ user { ${'friend { id name } '.repeat(250)} } }` },
  '215 fragments side by side': {
    query: `{ user { ${repeat(215, (at) => `...F${at}`)} } } ${repeat(215, (at) => `fragment F${at} on User { id }`)}`,
  },
  'a chain of 300 fragments': {
    query: `{ user { ...F0 } } ${repeat(300, (at) => `fragment F${at} on User { ...F${at + 1} }`)} fragment F300 on User { id }`,
  },
  '1,500 nested inline fragments': { query: `{ user { ${'... { '.repeat(1500)} id ${'} '.repeat(1500)} } }` },
  '200 deferred fragments': { query: `{ user { ${repeat(200, (at) => `... @defer { a${at}: rival { name } }`)} } }` },
  '200 mutations': { query: `mutation { ${repeat(200, (at) => `a${at}: touch { name rival { name } }`)} }` },
  'introspection, 90 times over': {
    query: `{ ${repeat(90, (at) => `s${at}: __schema { ...S }`)} } fragment S on __Schema { types { name fields { name args { name } type { name } } } }`,
  },
  'a cost of 50,000': { query: '{ users(first: 25000) { name rival { id } } }' },
  'a batch of ten, each at the limit of overlaps': Array.from({ length: 10 }, (_, at) => ({
    query: `query Q${at} { user { ${'id '.repeat(440)} } }`,
  })),
};
