import { expect, it } from 'vitest';
import { slugAfterRetitling, slugOf, slugs } from '../src/rules/slug.js';

it.each([
  ['Crème brûlée: it’s easy!', 'creme-brulee-its-easy'],
  ['Привет, мой мир', 'привет-мой-мир'],
  ['?!', 'post'],
  [`${'a'.repeat(59)} tail`, 'a'.repeat(59)],
])('makes a slug that can be looked up of %j', (title, stem) => {
  const slug = slugOf(title);
  expect([slug.slice(0, -9), slugs.matches(slug)]).toEqual([stem, true]);
});

it('follows a new title, unless it was imported', () => {
  expect(slugAfterRetitling({ title: 'Plans', slug: 'plans-0a1b2c3d' }, 'New')).toBe('new-0a1b2c3d');
  expect(slugAfterRetitling({ title: 'Plans', slug: 'plans' }, 'New')).toBe('plans');
});
