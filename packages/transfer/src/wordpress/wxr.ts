import { ConfigError, UsageError } from '@braid/runtime';
import type { Notes } from '../notes.js';
import type { Entry, Source } from '../read/source.js';
import { readXml, type XmlElement } from '../read/xml.js';
import { Authors } from './authors.js';
import { Fields } from './fields.js';
import { Item } from './item.js';

const CONTAINERS = ['rss', 'channel', 'item'];
const NAMESPACES: readonly (readonly [pattern: RegExp, prefix: string])[] = [
  [/wordpress\.org\/export\/[\d.]+\/excerpt/, 'excerpt'],
  [/wordpress\.org\/export\//, 'wp'],
  [/purl\.org\/rss\/1\.0\/modules\/content/, 'content'],
  [/purl\.org\/dc\/elements/, 'dc'],
];
/** The first of these that a file has tells which site it is from. On a network, all sites share the last. */
const ADDRESS_FIELDS = ['wp:base_blog_url', 'link', 'wp:base_site_url'];

/** Where the root element begins, if the text is a WordPress export. PHP may have printed warnings before it. */
export function findWxrRoot(head: string, mayBeCsv: boolean): number | undefined {
  // A row of JSON or CSV may quote an export.
  if (/^\s*(\{|\[\s*\{)/.test(head) || (mayBeCsv && !/^\s*</.test(head))) return undefined;
  const root = /<rss\s[^<>]*wordpress\.org\/export\//.exec(head);
  if (root) return root.index;
  return head.includes('<wp:wxr_version>') ? /<rss[\s>]/.exec(head)?.index : undefined;
}

/** A WordPress export (WXR), as rows of users, posts and comments. */
export class WxrFile {
  readonly #channel: Fields;

  constructor(
    private readonly file: Source,
    private readonly rootOffset: number,
    readonly notes: Notes,
  ) {
    this.#channel = new Fields(file.name, 1);
  }

  async *entries(): AsyncGenerator<Entry> {
    const { file, notes, rootOffset } = this;
    const authors = new Authors();
    const events = readXml(file, {
      rootOffset,
      containers: CONTAINERS,
      prefixOf: (namespace) => NAMESPACES.find(([pattern]) => pattern.test(namespace))?.[1],
      didRepair: (what, line) => notes.add('left out', what, [`line ${line}`]),
    });

    let item: Item | undefined;
    for await (const { type, element } of events) {
      if (type === 'element') {
        if (item) for (const entry of item.add(element)) yield entry;
        else if (element.name === 'wp:author') authors.declare(new Fields(file.name, element.line, element.children));
        else this.#addToChannel(element);
      } else if (element.name === 'item') {
        if (item) yield* item.end();
        item = type === 'open' ? new Item({ file: file.name, authors, notes }, element.line) : undefined;
      }
    }
    yield* authors.entries();
  }

  /** The data set that the file's ids belong to, once it has been read. Moving a site to HTTPS does not change it. */
  source(): string {
    const address = ADDRESS_FIELDS.map((name) => this.#channel.get(name)).find((text) => text !== '');
    if (!address) throw new UsageError(`${this.file.name} does not say which site it is from. Add --source NAME.`);
    return `wordpress:${address.toLowerCase().replace(/^https?:\/\/(www\.)?|\/$/g, '')}`.slice(0, 500);
  }

  #addToChannel(element: XmlElement): void {
    const { name, line, text } = element;
    if (ADDRESS_FIELDS.includes(name)) this.#channel.add(element);
    if (name === 'wp:wxr_version' && !/^1\.[012]$/.test(text.trim())) {
      const version = JSON.stringify(text.trim().slice(0, 20));
      throw new ConfigError(`${this.file.name}, line ${line}: this is WXR ${version}, and Braid reads 1.0 to 1.2.`);
    }
  }
}
