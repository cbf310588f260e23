// Regular expressions for the JSON that a subgraph is expected to write, read as Latin-1 so that a character is a byte.
// Each accepts only values that the projector would pass on unchanged. No two alternatives match the same text, so a
// failed match takes linear time. Only names from the supergraph go into them, and a name has no special character.
import { isEnumType, type GraphQLLeafType } from 'graphql';
import { LRUCache } from 'lru-cache';
import type { Input } from '../../planner/plan.js';

const UNESCAPED = String.raw`[^"\\\x00-\x1f]*`;
const STRING = String.raw`"${UNESCAPED}(?:\\(?:["\\/bfnrt]|u[\da-fA-F]{4})${UNESCAPED})*"`;
/** Up to 2,099,999,999, which is within 32 bits. */
const INT = String.raw`(?:1\d|20)\d{8}|-?[1-9]\d{0,8}|0`;
/** Finite as a double, and not minus zero. */
const NUMBER = String.raw`(?:-(?=[0.]*[1-9]))?(?:0|[1-9]\d{0,99})(?:\.\d{1,99})?(?:[eE][+-]?\d\d?)?`;

/** Any value but an object, a list or null. */
export const PRIMITIVE = `${STRING}|${NUMBER}|true|false`;

const BUILT_IN = new Map([
  ['String', STRING],
  ['ID', STRING],
  ['Int', INT],
  ['Float', NUMBER],
  ['Boolean', 'true|false'],
]);

/** A custom scalar has no pattern, since it may be any JSON. */
export function leafPattern(type: GraphQLLeafType): string | undefined {
  if (!isEnumType(type)) return BUILT_IN.get(type.name);
  const names = type.getValues().map(({ name }) => `"${name}"`);
  return names.length > 0 ? names.join('|') : undefined;
}

/** The value of a key or a required field, with exactly the given fields if it is an object. */
export function inputPattern(inputs: readonly Input[]): string {
  if (inputs.length === 0) return PRIMITIVE;
  const fields = inputs.map(
    ({ name, inputs: below }, at) => labelPattern(name, at === 0) + orNull(inputPattern(below)),
  );
  return `${fields.join('')}\\}`;
}

/** What stands before a field's value. Python's JSON has a space after each comma and colon. */
export function labelPattern(key: string, isFirst: boolean): string {
  return `${isFirst ? '\\{' : ', ?'}"${key}": ?`;
}

export function orNull(pattern: string, nonNull = false): string {
  return nonNull ? `(?:${pattern})` : `(?:${pattern}|null)`;
}

const compiled = new LRUCache<string, RegExp>({ max: 2000 });

/** Operations share most of their patterns, and so share the machine code that V8 makes of them. */
export function sticky(pattern: string): RegExp {
  let expression = compiled.get(pattern);
  if (!expression) compiled.set(pattern, (expression = new RegExp(pattern, 'y')));
  return expression;
}
