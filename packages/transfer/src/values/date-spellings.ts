import { normalize } from './normalize.js';
import { offsetOf } from './time-zone.js';

/** What a date's text says, before anything is assumed. */
export interface Spelling {
  readonly year: number;
  readonly month: number;
  readonly day: number;
  /** True for 01/02/2024, where `month` and `day` may be the other way round. */
  readonly isOrderOpen: boolean;
  readonly sinceMidnightMs: number;
  /** Absent if the text names no zone. */
  readonly offsetMs: number | undefined;
}

const MONTHS = 'january february march april may june july august september october november december'.split(' ');
const HOUR_MS = 3_600_000;
// RFC 5322's names. Others, such as IST, mean several things.
const ZONE_HOURS = new Map(
  Object.entries({ z: 0, ut: 0, utc: 0, gmt: 0, est: -5, edt: -4, cdt: -5, mst: -7, mdt: -6, pst: -8, pdt: -7 }),
);

const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? /;
const TIME = /(?:t|,? (?:at )?)(\d\d?):([0-5]\d)(?::([0-5]\d)(?:[.,](\d+))?)? ?(?:([ap])\.?m\.?)? ?(.*)$/;

export function spellingOf(given: string): Spelling | undefined {
  const text = normalize(given, 'NFKC')
    .toLowerCase()
    .replace(/\s+/g, ' ')
    .replace(WEEKDAY, '')
    .replace(/^(\d{8}t\d\d)(\d\d)(\d\d)/, '$1:$2:$3');
  const time = TIME.exec(text);
  const date = calendarDateOf(time ? text.slice(0, time.index) : text);
  if (!date || !time) return date && { ...date, sinceMidnightMs: 0, offsetMs: undefined };

  const [, hour, minute, second = 0, fraction = '', half, zone] = time;
  if (Number(hour) > (half ? 12 : 23)) return undefined;
  const hours = half ? (Number(hour) % 12) + (half === 'p' ? 12 : 0) : Number(hour);
  const seconds = Number(minute) * 60 + Number(second);
  const sinceMidnightMs = hours * HOUR_MS + seconds * 1000 + Number(fraction.padEnd(3, '0').slice(0, 3));
  const offsetMs = zone ? zoneOffsetOf(zone) : undefined;
  return zone && offsetMs === undefined ? undefined : { ...date, sinceMidnightMs, offsetMs };
}

function calendarDateOf(text: string): Pick<Spelling, 'year' | 'month' | 'day' | 'isOrderOpen'> | undefined {
  const date = (year = '', month = '', day = '', isOrderOpen = false) => ({
    year: year.length > 2 ? Number(year) : Number(year) + (Number(year) < 69 ? 2000 : 1900),
    month: Number(month) || MONTHS.findIndex((name) => name.startsWith(month)) + 1,
    day: Number(day),
    isOrderOpen,
  });
  let parts = /^(\d{4})[-/.年] ?(\d\d?)[-/.月] ?(\d\d?)[.日]?$/.exec(text) ?? /^(\d{4})(\d\d)(\d\d)$/.exec(text);
  if (parts) return date(parts[1], parts[2], parts[3]);
  if ((parts = /^(\d\d?)[-/.] ?(\d\d?)[-/.] ?(\d{4}|\d\d)$/.exec(text)))
    return date(parts[3], parts[1], parts[2], true);
  if ((parts = /^(\d\d?)(?:st|nd|rd|th|\.)?[ /-]?([a-z]{3,})\.?,?[ /-]?(\d{4}|\d\d)$/.exec(text))) {
    return date(parts[3], parts[2], parts[1]);
  }
  parts = /^([a-z]{3,})\.?[ -](\d\d?)(?:st|nd|rd|th)?,?[ -](\d{4})$/.exec(text);
  return parts ? date(parts[3], parts[1], parts[2]) : undefined;
}

function zoneOffsetOf(zone: string): number | undefined {
  const hours = ZONE_HOURS.get(zone);
  return hours === undefined ? offsetOf(zone.replace(/^(gmt|utc)| ?\(.*\)$/g, '')) : hours * HOUR_MS;
}
