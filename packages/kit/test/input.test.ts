import { expect, it } from 'vitest';
import { z } from 'zod';
import { checkInput, lineRule, textRule } from '../src/index.js';

const rules = z.object({ title: lineRule(3), body: textRule(5) });

it('trims a line, keeps prose as typed, and counts code points', () => {
  expect(checkInput(rules, { title: ' 😀😀😀 ', body: ' a\n' })).toEqual({ valid: { title: '😀😀😀', body: ' a\n' } });
});

it.each([
  ['abcd', 'must be at most 3 characters long'],
  [' ', 'must not be blank'],
  ['a\0', 'must not hold a NUL character'],
  ['a\ud800', 'must not hold half of a surrogate pair'],
  ['a\nb', 'must be one line, without control characters'],
  [null, 'cannot be null'],
])('refuses the line %j', (title, reason) => {
  expect(checkInput(rules, { title, body: 'fine' })).toEqual({
    userErrors: [{ code: 'INVALID', field: 'title', message: `"title" ${reason}.` }],
  });
});

it('names every field at fault', () => {
  expect(checkInput(rules, { title: '', body: '' }).userErrors.map((error) => error.field)).toEqual(['title', 'body']);
});
