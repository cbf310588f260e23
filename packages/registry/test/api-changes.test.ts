import { describe, expect, it } from 'vitest';
import { apiChanges } from '../src/checks/api-changes.js';

async function changes(before: string, after: string) {
  const found = await apiChanges(`type Query { q: Int } ${before}`, `type Query { q: Int } ${after}`);
  return found.map(({ severity, coordinate, breaks }) => [severity, coordinate, ...(breaks ? [breaks] : [])]);
}

const MEMBERS = 'type A { a: Int } type B { b: Int }';

describe('a breaking change names what an operation must use to be broken by it', () => {
  it.each([
    ['a removed type', 'type T { a: Int }', '', 'T', ['T']],
    ['a removed field', 'type T { a: Int b: Int }', 'type T { a: Int }', 'T.b', ['T.b']],
    ['a field made nullable', 'type T { a: Int! }', 'type T { a: Int }', 'T.a', ['T.a']],
    ['a removed argument', 'type T { a(x: Int): Int }', 'type T { a: Int }', 'T.a(x:)', ['T.a(x:)']],
    ['a retyped argument', 'type T { a(x: Int): Int }', 'type T { a(x: ID): Int }', 'T.a(x:)', ['T.a(x:)']],
    ['a new required argument', 'type T { a: Int }', 'type T { a(x: Int!): Int }', 'T.a(x:)', ['T.a']],
    ['an argument made required', 'type T { a(x: Int): Int }', 'type T { a(x: Int!): Int }', 'T.a(x:)', ['T.a']],
    ['a lost default', 'type T { a(x: Int! = 1): Int }', 'type T { a(x: Int!): Int }', 'T.a(x:)', ['T.a']],
    ['a removed input field', 'input I { a: Int b: Int }', 'input I { a: Int }', 'I.b', ['I.b']],
    ['a new required input field', 'input I { a: Int }', 'input I { a: Int b: Int! }', 'I.b', ['I']],
    ['an input made one-of', 'input I { a: Int }', 'input I @oneOf { a: Int }', 'I', ['I']],
    ['a removed enum value', 'enum E { A B }', 'enum E { A }', 'E.B', ['E.B']],
    ['a removed union member', `${MEMBERS} union U = A | B`, `${MEMBERS} union U = A`, 'U', ['U', 'B']],
    [
      'a dropped interface',
      'interface I { a: Int } type T implements I { a: Int }',
      'interface I { a: Int } type T { a: Int }',
      'T',
      ['T', 'I'],
    ],
    ['a removed directive', 'directive @d on FIELD', '', '@d', ['@d']],
    ["a directive's argument", 'directive @d(x: Int) on FIELD', 'directive @d on FIELD', '@d(x:)', ['@d(x:)']],
  ])('%s', async (_, before, after, coordinate, breaks) => {
    expect(await changes(before, after)).toEqual([['breaking', coordinate, breaks]]);
  });
});

describe('other changes are listed once', () => {
  it.each([
    ['a new type, whatever it requires', '', '"Text" input I { "Text" a: Int! }', 'safe', 'I'],
    [
      'a new field, whatever it requires',
      'type T { a: Int }',
      'type T { a: Int "Text" b(x: Int!): Int }',
      'safe',
      'T.b',
    ],
    ['a deprecation', 'type T { a: Int }', 'type T { a: Int @deprecated(reason: "Old") }', 'safe', 'T.a'],
    ['a new enum value', 'enum E { A }', 'enum E { A B }', 'dangerous', 'E.B'],
    ['another default', 'type T { a(x: Int = 1): Int }', 'type T { a(x: Int = 2): Int }', 'dangerous', 'T.a(x:)'],
    ['a new argument with a default', 'type T { a: Int }', 'type T { a(x: Int! = 1): Int }', 'dangerous', 'T.a(x:)'],
    ['a new input field with a default', 'input I { a: Int }', 'input I { a: Int b: Int! = 1 }', 'dangerous', 'I.b'],
  ])('%s', async (_, before, after, severity, coordinate) => {
    expect(await changes(before, after)).toEqual([[severity, coordinate]]);
  });
});
