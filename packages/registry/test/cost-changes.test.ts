import { describe, expect, it } from 'vitest';
import { checkGraph } from '../src/checks/check-graph.js';
import { reviews, subgraph, users } from './schemas.js';
import { startRegistry, used } from './test-registry.js';

async function runCheck(types: string, before?) {
  const checked = await checkGraph({ before, after: [subgraph('a', types)] });
  if ('problems' in checked) throw new Error(checked.problems[0]!.message);
  return checked;
}

/** Each change that replacing the `%` in `types` makes: its severity, and whose use it breaks. */
async function changes(types: string, before: string, after: string): Promise<string[]> {
  const { graph } = await runCheck(types.replace('%', before));
  const found = (await runCheck(types.replace('%', after), graph)).changes;
  return found.map(({ severity, breaks = [] }) => [severity, ...breaks].join(' '));
}

describe('a change to @cost', () => {
  it.each([
    ['a field', 'type Query { a: Int % b: Int }', ['Query.a']],
    ['an object type', 'type Query { t: [T] u: T @cost(weight: 2) } type T % { b: Int }', ['Query.t']],
    ['a scalar', 'type Query { s: S f(s: S): Int } scalar S %', ['Query.s', 'Query.f(s:)']],
    ['an enum', 'type Query { f(i: I): E } input I { e: E } enum E % { A }', ['I.e', 'Query.f']],
    ['an argument', 'type Query { a(x: Int %, y: Int): Int }', ['Query.a(x:)']],
    ['an input field', 'type Query { a(i: I): Int } input I { x: Int % }', ['I.x']],
    [
      "a field of an interface's implementation",
      'type Query { i: I } interface I { a: Int } type T implements I { a: Int % }',
      ['T.a'],
    ],
    [
      'a type behind an interface or a union',
      'type Query { i: I u: U } interface I { a: Int } union U = T type T implements I % { a: Int }',
      ['Query.i', 'Query.u'],
    ],
  ])('on %s is breaking when new or higher, and safe when lower', async (_, types, used) => {
    const breaking = used.map((coordinate) => `breaking ${coordinate}`);
    expect(await changes(types, '', '@cost(weight: 5)')).toEqual(breaking);
    expect(await changes(types, '@cost(weight: 5)', '@cost(weight: 6)')).toEqual(breaking);
    expect(await changes(types, '@cost(weight: 5)', '@cost(weight: 4)')).toEqual(used.map(() => 'safe'));
  });

  it('goes by the weight that results', async () => {
    const types = 'type Query { t: T % } type T { b: Int }';
    expect(await changes(types, '', '@cost(weight: 1)')).toEqual([]);
    expect(await changes(types, '@cost(weight: 0)', '')).toEqual(['breaking Query.t']);
    expect(await changes(types, '', 'fresh: Int @cost(weight: 9)')).toEqual(['safe']);
  });
});

describe('a change to @listSize', () => {
  const LIST = 'type Query { l(first: Int, last: Int, top: Int = 5): [T] % } type T { b: Int }';
  const assumed = (size: number) => `@listSize(assumedSize: ${size})`;
  const required = (...names: string[]) => `@listSize(slicingArguments: ${JSON.stringify(names)})`;
  const optional = (...names: string[]) => required(...names).replace(')', ', requireOneSlicingArgument: false)');

  it.each([
    ['', assumed(11), ['breaking Query.l']],
    ['', assumed(10), ['dangerous']],
    [assumed(2), assumed(3), ['breaking Query.l']],
    [assumed(30), assumed(20), ['safe']],
    [assumed(2), '', ['breaking Query.l']],
    ['', optional('first'), ['breaking Query.l(first:)']],
    ['', optional('top'), ['breaking Query.l']],
    ['', required('first'), ['breaking Query.l', 'breaking Query.l(first:)']],
    [optional('first'), required('first'), ['breaking Query.l']],
    [required('first'), optional('first'), ['safe']],
    [required('first'), required('first', 'last'), ['breaking Query.l(last:)']],
    [required('first', 'last'), required('first'), ['breaking Query.l(last:)']],
    [required('first', 'last'), required('last', 'first'), []],
  ])('from "%s" to "%s" is %j', async (before, after, expected) => {
    expect(await changes(LIST, before, after)).toEqual(expected);
  });

  it.each([
    [
      'on an interface',
      'type Query { i: I } interface I { l: [Int] % } type T implements I { l: [Int] }',
      '',
      assumed(50),
      ['breaking I.l', 'breaking T.l'],
    ],
    [
      'to the sized fields',
      'type Query { c: C @listSize(assumedSize: 50, sizedFields: [%]) } type C { a: [C] b: [C] }',
      '"a"',
      '"a", "b"',
      ['breaking Query.c'],
    ],
    [
      "to a slicing argument's default",
      `type Query { l(n: Int = %): [Int] ${required('n')} }`,
      '5',
      '500',
      ['breaking Query.l', 'dangerous'],
    ],
  ])('%s is breaking', async (_, types, before, after, expected) => {
    expect(await changes(types, before, after)).toEqual(expected);
  });
});

describe('a new implementation of an interface', () => {
  const FIELD = 'l(n: Int): [Int]';
  const types = `type Query { i: I } interface I { ${FIELD} } type T implements I { ${FIELD} @cost(weight: 2) } %`;

  it.each([
    [FIELD, []],
    [`${FIELD} @cost(weight: 2)`, []],
    [`${FIELD} @cost(weight: 3)`, ['breaking I.l']],
    ['l(n: Int @cost(weight: 3)): [Int]', ['breaking I.l(n:)']],
    [`${FIELD} @listSize(assumedSize: 50)`, ['breaking I.l']],
    [`${FIELD} @listSize(slicingArguments: ["n"])`, ['breaking I.l', 'breaking I.l(n:)']],
  ])('with %s is %j', async (field, expected) => {
    const found = await changes(types, '', `type Fresh implements I { ${field} }`);
    expect(found.filter((change) => change.startsWith('breaking'))).toEqual(expected);
  });
});

describe('a check of a higher cost', () => {
  it('fails while the field is in use, and can be forced', async () => {
    const { admin, recordUsage } = await startRegistry();
    await admin.publish({ subgraphs: [users(), reviews()] });
    const subgraphs = [reviews('stars: Int @cost(weight: 60000)')];
    expect(await admin.check({ subgraphs })).toMatchObject({ verdict: 'passed', changes: [{ severity: 'breaking' }] });

    await recordUsage({ operations: [used('Profile', ['User', 'User.stars'], 3)] });
    expect(await admin.check({ subgraphs })).toMatchObject({
      verdict: 'breaking',
      changes: [
        {
          message: "The cost of 'User.stars' rose from 0 to 60000",
          hint: expect.stringContaining('limits.cost'),
          usage: { requests: 3 },
        },
      ],
    });
    expect(await admin.publish({ subgraphs, force: true })).toMatchObject({ verdict: 'published' });
  });

  it("needs the admin when it falls on another team's field", async () => {
    const { admin, clientFor } = await startRegistry();
    await admin.publish({ subgraphs: [users(), reviews()] });
    const team = await clientFor('ci', { role: 'team', subgraph: 'reviews' });
    const costly = subgraph('reviews', 'type User @key(fields: "id") @cost(weight: 60000) { id: ID! stars: Int }');
    expect(await team.check({ subgraphs: [costly] })).toMatchObject({
      verdict: 'needs-admin',
      needsAdmin: ['It breaks Query.me, which is also in users.'],
    });
  });
});
