import { expect, it } from 'vitest';
import { normalize } from '../src/words.js';

it.each(['\u0316\u0301', '\uff9e\u0316', '\u0316\u200d\u0301'])('keeps only 30 marks in a row of %j', (marks) => {
  expect(normalize(`q${marks.repeat(1_000)} next`)).toMatch(/^q\p{M}{30} next$/u);
});
