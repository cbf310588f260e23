import { Supergraph } from '@apollo/federation-internals';
import { buildASTSchema, executeSync, parse, printSchema, validate, visit } from 'graphql';
import { expect, it } from 'vitest';
import { seededRandom } from '../support/seeded-random.js';
import { serve, startSubgraphs } from '../support/graph.js';
import { resolverFor, SUBGRAPHS } from './graph.js';
import { randomQuery } from './operations.js';

const SEED = Number(process.env.TEST_SEED ?? 1);
const OPERATIONS = 2000;

it(`answers ${OPERATIONS} random operations as graphql-js does`, { timeout: 400_000 }, async () => {
  const fieldResolver = (...args) => inSubgraph(...args);
  const { sdl } = await startSubgraphs(
    Object.fromEntries(Object.entries(SUBGRAPHS).map(([name, sdl]) => [name, { sdl, fieldResolver }])),
  );
  const schema = Supergraph.build(sdl).apiSchema().toGraphQLJSSchema();
  const inSubgraph = resolverFor(schema, { joinsLocally: false });
  const inOneSchema = resolverFor(schema, { joinsLocally: true });
  // With nothing non-null, nothing cuts execution short, so this schema raises every error that there is to raise.
  const lenient = buildASTSchema(visit(parse(printSchema(schema)), { NonNullType: { leave: (node) => node.type } }));
  const gateway = await serve(sdl, { limits: { cost: 1e12 } });

  const random = seededRandom(SEED);
  const seen = { operations: 0, withErrors: 0, withBubbling: 0 };
  while (seen.operations < OPERATIONS) {
    const { query, variables } = randomQuery(schema, random);
    const document = parse(query);
    if (validate(schema, document).length > 0) continue;

    const run = (schema) =>
      JSON.parse(
        JSON.stringify(executeSync({ schema, document, variableValues: variables, fieldResolver: inOneSchema })),
      );
    const expected = run(schema);
    const actual = await gateway.query(query, variables);
    const context = `operation ${seen.operations} of seed ${SEED}:\n${query}\n${JSON.stringify(actual.errors)}\n`;
    expect(JSON.stringify(actual.data), context).toBe(JSON.stringify(expected.data));

    // Where a null has bubbled, the spec leaves open which of the errors beneath it are reported.
    const [ours, theirs] = [actual, expected].map((result) => errorsByNull(result));
    expect([...ours.keys()].sort(), context).toEqual([...theirs.keys()].sort());
    const possible = run(lenient).errors?.map(describe) ?? [];
    const reported = [...ours.values()].flat();
    expect(possible, context).toEqual(expect.arrayContaining(reported));
    expect(new Set(reported).size, context).toBe(reported.length);

    seen.operations++;
    if (expected.errors) seen.withErrors++;
    if (expected.errors?.some(({ path }) => !theirs.has(path.join('.')))) seen.withBubbling++;
  }
  expect(seen.withErrors).toBeGreaterThan(OPERATIONS / 10);
  expect(seen.withBubbling).toBeGreaterThan(OPERATIONS / 20);
});

function describe({ message, path, locations }) {
  return JSON.stringify({ message, path, locations });
}

/** The errors of a result, by the path of the null that each of them caused. */
function errorsByNull({ data, errors = [] }) {
  const groups = new Map();
  for (const error of errors) {
    const path = [];
    for (let value = data; value != null && path.length < error.path?.length; value = value[path.at(-1)])
      path.push(error.path[path.length]);
    groups.set(path.join('.'), [...(groups.get(path.join('.')) ?? []), describe(error)]);
  }
  return groups;
}
