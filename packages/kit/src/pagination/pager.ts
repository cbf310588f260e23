import type { Kysely } from 'kysely';
import { batchedRead, batchLoader, countLoader, type Load } from '../store/loaders.js';
import { connectionOf, type Connection } from './connection.js';
import { readCounts, readPages, type Listing } from './listing.js';
import { readPageArgs, type PageArgs, type PageRequest, type Position } from './page-request.js';

const anyOwner = { matches: (key: unknown): key is string => typeof key === 'string' };

/** Makes the connections of one operation. The same page of many owners' lists costs one statement. */
export class Pager<Tables> {
  readonly #db: Kysely<Tables>;
  readonly #loaders = new Map<string, Load<unknown>>();

  constructor(db: Kysely<Tables>) {
    this.#db = db;
  }

  /** `owner` must be a well-formed id, or null for a list that is known to be empty. */
  connection<Row>(listing: Listing<Row>, args: PageArgs, owner: string | null = ''): Connection<Row> {
    const reader = {
      order: listing.order,
      read: async (request: PageRequest) => (await this.#pages(listing, request)(owner))?.rows ?? [],
      count: () => this.#counts(listing)(owner),
    };
    return connectionOf(reader, readPageArgs(args, listing.ids));
  }

  #pages<Row>(listing: Listing<Row>, request: PageRequest) {
    const name = `page ${JSON.stringify(request)} ${listing.key}`;
    const read = async (owners: string[]) => {
      const pages = new Map(owners.map((id) => [id, { id, rows: [] as (Row & Position)[] }]));
      for (const row of await readPages(this.#db, listing, request, owners)) pages.get(row.listOwner)?.rows.push(row);
      return [...pages.values()];
    };
    return this.#shared(name, () => batchLoader(anyOwner, batchedRead(this.#db, name, read)));
  }

  #counts<Row>(listing: Listing<Row>) {
    const name = `count ${listing.key}`;
    const read = (owners: string[]) => readCounts(this.#db, listing, owners);
    return this.#shared(name, () => countLoader(anyOwner, batchedRead(this.#db, name, read)));
  }

  #shared<Value>(key: string, create: () => Load<Value>): Load<Value> {
    if (!this.#loaders.has(key)) this.#loaders.set(key, create());
    return this.#loaders.get(key) as Load<Value>;
  }
}
