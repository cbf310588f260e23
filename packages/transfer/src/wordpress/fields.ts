import { ConfigError } from '@braid/runtime';
import { decodeHTMLStrict } from 'entities';
import type { Entry } from '../read/source.js';
import type { XmlElement } from '../read/xml.js';

/** Only HTML's own tags are removed, so that a title such as "On List<String>" stays whole. */
const INLINE_TAG =
  /<\/?(a|abbr|b|big|br|cite|code|del|em|font|i|img|ins|kbd|mark|p|q|s|small|span|strike|strong|sub|sup|tt|u|var)(\s[^<>]*)?\/?>/gi;
const EMAIL_ADDRESS = /[^\s<>()@]+@[^\s<>()@]+\.[^\s<>()@]+/g;

/** The child elements of an author, an item or a comment, by name. */
export class Fields {
  readonly #elements = new Map<string, XmlElement[]>();

  constructor(
    private readonly file: string,
    readonly line: number,
    elements: readonly XmlElement[] = [],
  ) {
    for (const element of elements) this.add(element);
  }

  add(element: XmlElement): void {
    const same = this.#elements.get(element.name);
    // Two values are enough to tell that they differ.
    if (!same) this.#elements.set(element.name, [element]);
    else if (same[0]!.text !== element.text) same[1] = element;
  }

  has(name: string): boolean {
    return this.#elements.has(name);
  }

  /** A field's text without the white space around it. It is empty if there is no such field. */
  get(name: string): string {
    return this.exact(name).trim();
  }

  exact(name: string): string {
    const [first, other] = this.#elements.get(name) ?? [];
    if (other) throw this.#error(other, `is given twice, and differs from line ${first!.line}. Keep one of the two`);
    if (first?.children.length) throw this.#error(first, 'holds bare markup. Put its text in <![CDATA[ ]]>');
    return first?.text ?? '';
  }

  /** An id. WordPress writes 0 for none. */
  id(name: string): string | undefined {
    return this.get(name).replace(/^0$/, '') || undefined;
  }

  /**
   * The date in `NAME_gmt`, or else in `fallback`, or else the local one in `NAME`. WordPress leaves the first as zeros
   * until a post is published, and then writes `pubDate` with a year of -1 or 1970.
   */
  date(name: string, fallback?: string): string | undefined {
    const [gmt, local] = [this.get(`${name}_gmt`), this.get(name)];
    const isSet = (text: string) => text !== '' && !/^0000-00-00|\s-0001\s|01 Jan 1970 00:00:00/.test(text);
    if (isSet(gmt)) return /:\d\d$/.test(gmt) && !/[+-]\d\d:\d\d$/.test(gmt) ? `${gmt} UTC` : gmt;
    return [gmt === '' && fallback ? this.get(fallback) : '', local].find(isSet);
  }

  #error({ name, line }: XmlElement, reason: string): ConfigError {
    return new ConfigError(`${this.file}, line ${line}: <${name}> ${reason}. Nothing was imported.`);
  }
}

/** WordPress stores titles and names as HTML. Braid's are one line of plain text. */
export function plainText(html: string): string {
  const withoutTags = html.replace(INLINE_TAG, (_, name: string) => (/^(br|p)$/i.test(name) ? ' ' : ''));
  return decodeHTMLStrict(withoutTags)
    .replace(/[\s\p{Cc}]+/gu, ' ')
    .trim();
}

/** People type their address where their name belongs, and a name is public. */
export function withoutEmailAddresses(name: string): string {
  // WordPress allows 250 characters. The cut keeps the pattern quick on a longer name.
  return name
    .slice(0, 1_000)
    .replace(EMAIL_ADDRESS, '')
    .replace(/<\s*>|\(\s*\)/g, '')
    .replace(/\s+/g, ' ')
    .trim();
}

export function entryOf(kind: string, line: number, row: Record<string, unknown>): Entry {
  const cells = Object.entries(row).filter(([, value]) => value !== undefined);
  return { kind, line, names: cells.map(([name]) => name), values: cells.map(([, value]) => value) };
}
