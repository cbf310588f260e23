import { expect, it } from 'vitest';
import { Thread } from '../src/wordpress/thread.js';

type Comment = readonly [id: string, parentId: string | undefined, isKept: boolean];

function parentsOf(comments: readonly Comment[]): Record<string, string | undefined> {
  const thread = new Thread<string>();
  const placed = comments.flatMap(([id, parentId, isKept]) => [
    ...thread.add({ id, parentId, kept: isKept ? id : undefined }),
  ]);
  placed.push(...thread.end());
  expect(placed).toHaveLength(comments.filter(([, , isKept]) => isKept).length);
  return Object.fromEntries(placed.map(({ kept, parentId }) => [kept, parentId]));
}

function permutations<Item>(items: readonly Item[]): Item[][] {
  if (items.length === 0) return [[]];
  return items.flatMap((item, index) => permutations(items.toSpliced(index, 1)).map((rest) => [item, ...rest]));
}

it('gives a reply its nearest ancestor that is kept, in every order', () => {
  const comments: Comment[] = [
    ['a', undefined, true],
    ['b', 'a', false],
    ['c', 'b', false],
    ['d', 'c', true],
    ['e', 'missing', true],
    ['f', 'e', true],
  ];
  for (const order of permutations(comments)) {
    expect(parentsOf(order)).toEqual({ a: undefined, d: 'a', e: undefined, f: 'e' });
  }
});

it('breaks a circle in one place, and keeps what hangs from it', () => {
  const comments: Comment[] = [
    ['a', 'b', true],
    ['b', 'a', true],
    ['c', 'b', true],
    ['d', 'c', true],
    ['e', 'e', true],
  ];
  for (const order of permutations(comments)) {
    const { a, b, ...rest } = parentsOf(order);
    expect(['b,', ',a']).toContain([a, b].join());
    expect(rest).toEqual({ c: 'b', d: 'c', e: undefined });
  }
});

it('places a very deep thread that comes backwards', () => {
  const comments = Array.from({ length: 20_000 }, (_, n): Comment => [`${n}`, n ? `${n - 1}` : undefined, true]);
  expect(parentsOf(comments.reverse())['19999']).toBe('19998');
});
