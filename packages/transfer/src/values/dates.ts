import { UsageError } from '@braid/runtime';
import { InvalidCell } from './cells.js';
import { spellingOf, type Spelling } from './date-spellings.js';
import { timeZoneNamed, type TimeZone } from './time-zone.js';

const ORDERS = { dmy: 'day', mdy: 'month' } as const;
type Order = keyof typeof ORDERS;

// The commonest spelling by far, on the days that every month has. It needs no calendar.
const PLAIN = /^[12]\d{3}-(?:0[1-9]|1[0-2])-(?:0[1-9]|1\d|2[0-8])T(?:[01]\d|2[0-3])(?::[0-5]\d){2}(?:\.\d{3})?Z$/;
const SPREADSHEET_EPOCH = Date.UTC(1899, 11, 30);
const NOT_A_DATE = new InvalidCell('is not a date that can be read. Write it as 2024-03-14 or 2024-03-14T09:30:00Z');
const NO_SUCH_DAY = new InvalidCell('names a day that the calendar does not have');

export const AMBIGUOUS_DATE = new InvalidCell(
  'is ambiguous: the day or the month may come first. Add --date-order dmy or --date-order mdy',
);

export interface DateOptions {
  /** `dmy` or `mdy`. Without it, the first date that can be read only one way settles the rest. */
  readonly dateOrder?: string | undefined;
  /** The zone of times that name none. The default is UTC. */
  readonly timeZone?: string | undefined;
}

/** Reads the dates of one file, as RFC 3339 text in UTC. */
export class DateReader {
  readonly #zone: TimeZone;
  #settled: { order: Order; by: string } | undefined;

  constructor({ dateOrder, timeZone }: DateOptions) {
    this.#zone = timeZoneNamed(timeZone);
    if (dateOrder === undefined) return;
    const order = dateOrder.toLowerCase();
    if (order !== 'dmy' && order !== 'mdy') throw new UsageError(`--date-order is "${dateOrder}". Use dmy or mdy.`);
    this.#settled = { order, by: `--date-order ${order}` };
  }

  get knowsOrder(): boolean {
    return this.#settled !== undefined;
  }

  read(value: unknown): string | InvalidCell {
    if (typeof value !== 'string' && typeof value !== 'number') return NOT_A_DATE;
    const text = String(value).trim();
    if (PLAIN.test(text)) return text.includes('.') ? text : `${text.slice(0, -1)}.000Z`;

    const instant = this.#fromNumber(text) ?? this.#fromText(text);
    if (instant instanceof InvalidCell) return instant;
    const date = new Date(instant);
    return date.getUTCFullYear() >= 1000 && date.getUTCFullYear() <= 9999 ? date.toISOString() : NOT_A_DATE;
  }

  /** The number of digits tells a spreadsheet's days from Unix seconds and milliseconds. */
  #fromNumber(text: string): number | undefined {
    const digits = /^(\d+)(?:[.,]\d+)?$/.exec(text)?.[1]?.length;
    const number = Number(text.replace(',', '.'));
    if (digits === 5) return this.#zone(SPREADSHEET_EPOCH + Math.round(number * 86_400) * 1000);
    if (digits === 9 || digits === 10) return Math.round(number * 1000);
    return digits === 13 ? number : undefined;
  }

  #fromText(text: string): number | InvalidCell {
    const spelling = text.length < 100 ? spellingOf(text) : undefined;
    if (!spelling || spelling.month === 0 || spelling.year < 1000) return NOT_A_DATE;
    const order = spelling.isOrderOpen ? this.#orderOf(spelling, text) : 'mdy';
    if (order instanceof InvalidCell) return order;

    const [month, day] = order === 'mdy' ? [spelling.month, spelling.day] : [spelling.day, spelling.month];
    const midnight = new Date(Date.UTC(spelling.year, month - 1, day));
    if (midnight.getUTCMonth() !== month - 1 || midnight.getUTCDate() !== day) return NO_SUCH_DAY;
    const wallClock = midnight.getTime() + spelling.sinceMidnightMs;
    return spelling.offsetMs === undefined ? this.#zone(wallClock) : wallClock - spelling.offsetMs;
  }

  #orderOf({ month: first, day: second }: Spelling, text: string): Order | InvalidCell {
    if (first > 12 && second > 12) return NO_SUCH_DAY;
    if (first === second) return 'mdy';
    if (first <= 12 && second <= 12) return this.#settled?.order ?? AMBIGUOUS_DATE;

    const order = first > 12 ? 'dmy' : 'mdy';
    this.#settled ??= { order, by: text };
    if (order === this.#settled.order) return order;
    return new InvalidCell(`has the ${ORDERS[order]} first, unlike ${this.#settled.by}. Write all dates in one order`);
  }
}
