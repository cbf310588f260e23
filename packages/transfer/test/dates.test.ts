import { describe, expect, it } from 'vitest';
import { AMBIGUOUS_DATE, DateReader, type DateOptions } from '../src/values/dates.js';

const read = (value: unknown, options: DateOptions = {}) => new DateReader(options).read(value);
const reason = (text: string) => ({ reason: expect.stringContaining(text) });

describe('dates', () => {
  it.each([
    '2024-03-14T21:30:00Z',
    '2024-03-14T21:30:00.000Z',
    '2024-03-14 21:30',
    '2024-03-14 21:30:00.000000+00',
    '2024-03-15T03:00:00+05:30',
    '2024-03-14T17:30:00-0400',
    '2024-03-14 21:30:00 UTC',
    '20240314T213000Z',
    '2024/3/14 21:30',
    '14.03.2024 21:30',
    '14/03/2024, 21:30:00',
    '3/14/24 9:30\u202fPM',
    '14-Mar-24 21:30',
    '14th March 2024 9:30 p.m.',
    'March 14, 2024 at 9:30 PM',
    'Thu, 14 Mar 2024 21:30:00 GMT',
    'Thu, 14 Mar 2024 14:30:00 PDT',
    'Thu Mar 14 2024 22:30:00 GMT+0100 (Central European Standard Time)',
    '45365,895833',
    1710451800,
    '1710451800000',
  ])('reads %s', (value) => {
    expect(read(value)).toBe('2024-03-14T21:30:00.000Z');
  });

  it.each([
    ['2024-02-29', '2024-02-29T00:00:00.000Z'],
    ['20240229', '2024-02-29T00:00:00.000Z'],
    ['5/5/99 12:05 am', '1999-05-05T00:05:00.000Z'],
    ['2024-03-31T12:00:00.98765Z', '2024-03-31T12:00:00.987Z'],
  ])('reads %s as %s', (value, instant) => {
    expect(read(value)).toBe(instant);
  });

  it.each(['2023-02-29T00:00:00Z', '2024-13-01T00:00:00Z', '31/04/2024', '13/13/2024'])(
    'finds no day in %s',
    (value) => {
      expect(read(value)).toEqual(reason('the calendar does not have'));
    },
  );

  it.each([
    'yesterday',
    '2024',
    '1 Smarch 2024',
    '0024-03-14',
    '2024-03-14 25:00',
    '2024-03-14 13:00 pm',
    '2024-03-14 09:30 IST',
    true,
  ])('refuses %s', (value) => {
    expect(read(value)).toEqual(reason('is not a date'));
  });

  it('does not guess between day and month', () => {
    expect(read('01/02/2024')).toBe(AMBIGUOUS_DATE);
    expect(read('01/02/2024', { dateOrder: 'dmy' })).toBe('2024-02-01T00:00:00.000Z');
    expect(read('01/02/2024', { dateOrder: 'MDY' })).toBe('2024-01-02T00:00:00.000Z');
    expect(read('25/02/2024', { dateOrder: 'mdy' })).toEqual(reason('unlike --date-order mdy'));
  });

  it('holds a file to the order of its first plain date', () => {
    const dates = new DateReader({});
    expect(['25/02/2024', '01/02/2024', '02/25/2024'].map((value) => dates.read(value))).toEqual([
      '2024-02-25T00:00:00.000Z',
      '2024-02-01T00:00:00.000Z',
      reason('has the month first, unlike 25/02/2024'),
    ]);
  });

  it.each([
    ['2024-01-15 12:00', '2024-01-15T11:00:00.000Z'],
    ['2024-07-15 12:00', '2024-07-15T10:00:00.000Z'],
    ['2024-03-31 02:30', '2024-03-31T01:30:00.000Z'],
    ['2024-03-31 12:00', '2024-03-31T10:00:00.000Z'],
    ['2024-10-27 02:30', '2024-10-27T00:30:00.000Z'],
    ['2024-07-15 12:00Z', '2024-07-15T12:00:00.000Z'],
  ])('reads %s in Paris', (value, instant) => {
    expect(read(value, { timeZone: 'Europe/Paris' })).toBe(instant);
  });

  it('refuses flags that it does not understand', () => {
    expect(() => new DateReader({ timeZone: 'Paris' })).toThrow('--time-zone is "Paris"');
    expect(() => new DateReader({ dateOrder: 'us' })).toThrow('Use dmy or mdy');
  });
});
