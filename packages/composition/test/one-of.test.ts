import { buildSchema } from 'graphql';
import { expect, it } from 'vitest';
import { compose, composeOrThrow } from '../src/compose.js';
import { LINK } from './schemas.js';

const DECLARATION = 'directive @oneOf on INPUT_OBJECT';
const FIELDS = '{ id: ID, email: String }';

const subgraphs = (...schemas: string[]) =>
  schemas.map((sdl, at) => {
    const name = 'abc'[at];
    return { name, url: `http://${name}/graphql`, sdl: `${sdl}\ntype Query { ${name}(by: By): ID }` };
  });

it.each([
  ['does not declare it', [`${LINK} input By @oneOf ${FIELDS}`]],
  ['declares it', [`${LINK} ${DECLARATION} input By @oneOf ${FIELDS}`]],
  ['declares it for more places', [`${LINK} ${DECLARATION} | FIELD_DEFINITION input By @oneOf ${FIELDS}`]],
  ['is Federation 1', [`input By @oneOf ${FIELDS}`]],
  ['adds it in an extension', [`${LINK} input By ${FIELDS} extend input By @oneOf`]],
  ['shares the type with another', [`${LINK} input By @oneOf ${FIELDS}`, `${DECLARATION} input By @oneOf ${FIELDS}`]],
  [
    'passes it on with @composeDirective',
    [
      `${LINK} @link(url: "https://example.com/oneOf/v1.0", import: ["@oneOf"]) @federation__composeDirective(name: "@oneOf")
      ${DECLARATION} input By @oneOf ${FIELDS}`,
    ],
  ],
])('keeps @oneOf when a subgraph %s', (_, schemas) => {
  const { supergraph } = composeOrThrow(subgraphs(...schemas));
  expect(supergraph.match(/^directive @oneOf.*/gm)).toEqual([DECLARATION]);
  expect(buildSchema(supergraph).getType('By').isOneOf).toBe(true);
});

it('leaves other input types, and a supergraph with no use of it, as they were', () => {
  const { supergraph } = composeOrThrow(subgraphs(`input By { other: Other } input Other @oneOf ${FIELDS}`));
  expect(buildSchema(supergraph).getType('By').isOneOf).toBe(false);
  expect(composeOrThrow(subgraphs(`${DECLARATION} input By ${FIELDS}`)).supergraph).not.toContain('oneOf');
});

it('names the subgraphs that disagree', () => {
  const marked = `input By @oneOf ${FIELDS}`;
  expect(compose(subgraphs(marked, `\ninput By ${FIELDS}`, marked)).problems).toEqual([
    {
      code: 'ONE_OF_MISMATCH',
      message: 'Input type "By" has @oneOf in subgraphs "a", "c" but not in subgraph "b".',
      places: [
        { file: 'b', line: 2, column: 7 },
        { file: 'a', line: 1, column: 7 },
        { file: 'c', line: 1, column: 7 },
      ],
      hint: 'Put @oneOf on the input type in every subgraph that defines it, or in none.',
    },
  ]);
});

it('rejects a field that is required or has a default value', () => {
  const { problems } = compose(subgraphs('input By @oneOf {\nid: ID!\nemail: String = "x"\n}'));
  expect(problems.map(({ message, places }) => [message, places[0].line])).toEqual([
    ['[a] Field "By.id" must be nullable, because "By" has @oneOf.', 2],
    ['[a] Field "By.email" cannot have a default value, because "By" has @oneOf.', 3],
  ]);
});

it('rejects @oneOf on anything but an input type', () => {
  expect(compose(subgraphs(`input By ${FIELDS} type T @oneOf { a: ID }`)).problems).toMatchObject([
    { message: '[a] Directive "@oneOf" may not be used on OBJECT.' },
  ]);
});
