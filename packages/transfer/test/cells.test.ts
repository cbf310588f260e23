import { describe, expect, it } from 'vitest';
import { plainName } from '../src/read/column-names.js';
import { readId, readKeyword, readList, readText } from '../src/values/cells.js';

describe('cells', () => {
  it.each(['\u0301\u0316', '\u0301\uff9e'])('does not normalize a long run of the marks %j', (marks) => {
    const text = `Ａ${marks.repeat(100)}`;
    expect([readText(text), readKeyword(text), plainName(text)[0]]).toEqual([text, text, 'ａ']);
    expect([readKeyword('Ａ'), plainName('Ａ')]).toEqual(['A', 'a']);
  });

  it('reads an id as one however a spreadsheet wrote it, and keeps other ids apart', () => {
    expect([7, '7', ' 7 ', '7.0', '007', '7.000', 'a-7'].map(readId)).toEqual([
      '7',
      '7',
      '7',
      '7',
      '007',
      '7.000',
      'a-7',
    ]);
  });

  it.each([
    ['1.23457E+11', 'has lost digits'],
    ['a\0', 'control characters'],
    ['1'.repeat(201), 'at most 200'],
    [{ id: 1 }, 'must be text or a number'],
  ])('refuses the id %j', (id, reason) => {
    expect(readId(id)).toEqual({ reason: expect.stringContaining(reason) });
  });

  it.each([[['a', 'b c']], ['a,b c'], ['a;b c;'], ['a|b c'], ['["a", "b c"]'], ["['a', 'b c']"], ['{a,"b c"}']])(
    'reads the list %j',
    (list) => {
      expect(readList(list)).toEqual(['a', 'b c']);
    },
  );

  it('refuses an object where text belongs', () => {
    expect([readText({}), readList([{}])]).toEqual([{ reason: 'must be text' }, { reason: 'must be a list of texts' }]);
  });
});
