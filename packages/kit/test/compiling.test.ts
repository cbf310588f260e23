import { parse } from 'graphql';
import { pino } from 'pino';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { isWorthCompiling } from '../src/server/compiled-queries.js';
import { defineService } from '../src/index.js';
import { openTestBed } from '../src/testing/index.js';
import { noteIds, notesService } from './notes-service.js';

let bed, tuned, stock;
beforeAll(async () => {
  bed = await openTestBed();
  const logger = pino({ level: 'silent' });
  tuned = await bed.start(notesService, { logger });
  stock = await bed.start(notesService, { logger, env: { BRAID_SUBGRAPH_EXECUTION: 'stock' } });
  const notes = [1, 2, 3].map((day) => ({ id: noteIds.create(), shelf: 'a', listedAt: new Date(2030, 0, day) }));
  await (await bed.database.open('notes', [])).insertInto('notes').values(notes).execute();
});
afterAll(() => bed.close());

const PAGE = `query ($shelf: String!, $first: Int = 2, $order: Order) {
  notes(shelf: $shelf, first: $first, order: $order) { totalCount edges { cursor node { id } } pageInfo { hasNextPage } }
}`;

async function outcomeOf(service, query, variables) {
  const response = await service.post(null, query, variables);
  const { data, errors } = await response.json();
  const faults = errors?.map(({ message, path, extensions }) => ({ message, path, code: extensions.code }));
  return { status: response.status, data: JSON.stringify(data), faults };
}

it.each([
  ['defaults', PAGE, { shelf: 'a' }],
  ['every variable', PAGE, { shelf: 'a', first: 1, order: 'NEWEST' }],
  ['a null for a default', PAGE, { shelf: 'a', first: null }],
  ['a missing variable', PAGE, undefined],
  ['a variable of the wrong type', PAGE, { shelf: 'a', first: '2' }],
  ['a number too large for Int', PAGE, { shelf: 'a', first: 2 ** 40 }],
  ['a coded error', PAGE, { shelf: 'a', first: 101 }],
  ['masked errors in a list', '{ notes(shelf: "a") { nodes { id broken } } }', {}],
  [
    'fragments and aliases',
    '{ x: notes(shelf: "a") { ...N nodes { b: id } } } fragment N on Notes { nodes { a: id __typename } }',
    {},
  ],
  ['text that looks like code', '{ notes(shelf: "\\"`${1}\\\\ \\u2028") { totalCount } }', {}],
  ['the names of built-ins', '{ __proto__: viewerId constructor: notes(shelf: "a") { totalCount } }', {}],
  ['introspection', '{ __type(name: "Note") { fields { name } } }', {}],
])('answers as graphql-js does, before and after compiling, with %s', async (_, query, variables) => {
  const expected = await outcomeOf(stock, query, variables);
  for (let run = 0; run < 4; run++) expect(await outcomeOf(tuned, query, variables)).toEqual(expected);
});

// Compiled code calls a resolver itself, so the resolver's caller shows which executor ran.
const executorService = defineService({
  name: 'executor',
  sdl: 'type Query { executor: String }',
  defaultPort: 4198,
  peers: [],
  migrations: [],
  assemble: () => ({
    context: () => ({}),
    resolvers: { Query: { executor: () => (/\bexecuteField\b/.test(new Error().stack) ? 'graphql-js' : 'compiled') } },
  }),
});

it.each([
  ['compiles a query from its third run on', {}, ['graphql-js', 'graphql-js', 'compiled', 'compiled']],
  ['compiles nothing with stock execution', { BRAID_SUBGRAPH_EXECUTION: 'stock' }, Array(4).fill('graphql-js')],
])('%s', async (_, env, expected) => {
  const service = await bed.start(executorService, { env });
  const executors = [];
  for (let run = 0; run < 4; run++) {
    const { data } = await (await service.post(null, '{ executor }')).json();
    executors.push(data.executor);
  }
  expect(executors).toEqual(expected);
});

it('compiles plain queries, and not fragments that multiply', () => {
  const doubling = Array.from(
    { length: 40 },
    (_, at) => `fragment F${at} on T { a { ...F${at + 1} } b { ...F${at + 1} } }`,
  );
  const documents = [
    PAGE,
    'mutation { a }',
    '{ a @skip(if: true) }',
    `{ ...F0 } ${doubling.join(' ')} fragment F40 on T { c }`,
  ];
  expect(documents.map((text) => isWorthCompiling(parse(text)))).toEqual([true, false, false, false]);
});
