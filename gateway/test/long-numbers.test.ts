import fc from 'fast-check';
import { expect, it } from 'vitest';
import { losesDigits, parseJson, stringifyJson, withDoubles } from '../src/json.js';

const SEEDED = { seed: 1, numRuns: 500 };
const longNumber = fc.stringMatching(/^-?[1-9]\d{15,22}(\.\d{1,4})?$/);

it('keeps a long number at any depth and under any key, and rounds it as JSON.parse does when asked', () => {
  const key = fc.constantFrom('a', '', '__proto__', 'toJSON');
  fc.assert(
    fc.property(longNumber, key, (digits, name) => {
      const text = `{"${name}":${digits},"in":[null,{"${name}":[${digits},"${digits}"]}]}`;
      const value = parseJson(text);
      expect(stringifyJson(value)).toBe(text);
      expect(withDoubles(value)).toEqual(JSON.parse(text));
    }),
    SEEDED,
  );
});

it('takes no number that a double holds for a long one', () => {
  fc.assert(
    fc.property(fc.double({ min: -1e22, max: 1e22, noNaN: true }), (value) => !losesDigits(String(value))),
    SEEDED,
  );
});
