import { parse } from 'graphql';
import { expect, it } from 'vitest';
import { loadConfig, loadSupergraph } from '../src/index.js';
import { normalize } from '../src/operation/normalize.js';
import { checkPlan } from '../src/planner/check-plan.js';
import { planOperation } from '../src/planner/planner.js';
import { compose } from './support/graph.js';

const LINK = `extend schema @link(url: "https://specs.apollo.dev/federation/v2.9", import: ["@key", "@requires", "@external"])`;
const SUBGRAPHS = {
  a: `type Query { q: [I] } interface I { id: ID! }
    type C implements I @key(fields: "id") { id: ID!, w: Int @external, r: Int @requires(fields: "w") }
    type D implements I @key(fields: "id") { id: ID! }`,
  b: 'type C @key(fields: "id") { id: ID!, w: Int } type D @key(fields: "id") { id: ID!, d: Int }',
};
const sdl = compose(
  Object.entries(SUBGRAPHS).map(([name, text]) => ({ name, url: name, typeDefs: parse(LINK + text) })),
);
const supergraph = await loadSupergraph(sdl, 'The supergraph');
const { limits } = await loadConfig({ env: {} });

function finish(generator) {
  for (;;) {
    const { done, value } = generator.next();
    if (done) return value;
  }
}

/** Plans an operation, lets `damage` change its three steps, and checks the plan again. */
function check(damage) {
  const [definition] = parse('{ q { ... on C { r } ... on D { d } } }').definitions;
  const operation = normalize(supergraph, definition, new Map(), () => false, limits);
  const expectation = { ...operation, joins: supergraph.joins, labels: new Set() };
  const [plan] = finish(planOperation(operation, supergraph.joins, expectation.labels));
  const [root, weight, rest] = plan.steps;
  damage({ plan, root, weight, rest, items: root.selectionSet.fields[0].selectionSet });
  return () => finish(checkPlan(plan, expectation));
}

it("accepts the planner's plan", () => {
  expect(
    check(({ plan }) => expect(plan.steps.map(({ subgraph }) => subgraph)).toEqual(['a', 'b', 'a'])),
  ).not.toThrow();
});

it.each([
  ['a step is missing', ({ plan }) => plan.steps.pop(), 'C.r is not fetched'],
  ['a type is left out', ({ weight }) => weight.representations.delete('D'), 'D.d is not fetched'],
  [
    'a step does not wait for its input',
    ({ rest, root }) => (rest.needs = [root]),
    'C.w is not fetched in time for step 3',
  ],
  ['a step waits for a later one', ({ weight, rest }) => weight.needs.push(rest), 'waits for a later step'],
  ['a key is not fetched', ({ items }) => items.fields.pop(), 'C.id is not fetched'],
  ['the type is not fetched', ({ items }) => items.fields.shift(), '__typename is not fetched'],
  ['a key is not sent', ({ weight }) => (weight.representations.get('C').key = []), 'sends no key of C'],
  [
    'a required field is not sent',
    ({ rest }) => (rest.representations.get('C').required = []),
    'without the fields that it requires',
  ],
  [
    'a field with inputs is not at the top',
    ({ items, rest }) => items.fields.push(...rest.selectionSet.fields),
    'without the fields that it requires',
  ],
  [
    'an external field is selected',
    ({ items, weight }) => items.fields.push(weight.selectionSet.fields.find(({ name }) => name === 'w')),
    'external and not provided',
  ],
  ['a subgraph is asked for a field of another', ({ rest }) => (rest.subgraph = 'b'), 'C.r, which'],
  [
    'a field of the first part comes in a deferred step',
    ({ rest }) => (rest.deferGroup = [{ id: 0 }]),
    'C.r is not fetched in time',
  ],
])('rejects a plan in which %s', (_, damage, message) => {
  expect(check(damage)).toThrow(message);
});
