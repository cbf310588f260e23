import { expect, it } from 'vitest';
import { excerptOf } from '../src/rules/excerpt.js';

it.each([
  ['puts a short body on one line', ' One.\n\nTwo. ', 'One. Two.'],
  ['cuts between words', 'seven77 '.repeat(30), `${'seven77 '.repeat(25).trim()}…`],
  ['cuts no character in half', '😀'.repeat(201), `${'😀'.repeat(199)}…`],
])('%s', (_, body, excerpt) => {
  expect(excerptOf(body)).toBe(excerpt);
});
