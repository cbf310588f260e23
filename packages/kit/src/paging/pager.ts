import type { Kysely } from 'kysely';
import { batchLoader, countLoader, type Load } from '../loader.js';
import { connectionOf, type Connection } from './connection.js';
import type { Position } from './cursor.js';
import { readCounts, readPages, type Listing } from './listing.js';
import { readPageArgs, type PageArgs, type PageRequest } from './page-request.js';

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
    return this.#shared(`page ${JSON.stringify(request)} ${listing.key}`, () =>
      batchLoader(anyOwner, async (owners) => {
        const pages = new Map(owners.map((id) => [id, { id, rows: [] as (Row & Position)[] }]));
        for (const row of await readPages(this.#db, listing, request, owners)) pages.get(row.listOwner)?.rows.push(row);
        return [...pages.values()];
      }),
    );
  }

  #counts<Row>(listing: Listing<Row>) {
    return this.#shared(`count ${listing.key}`, () =>
      countLoader(anyOwner, (owners) => readCounts(this.#db, listing, owners)),
    );
  }

  #shared<Value>(key: string, create: () => Load<Value>): Load<Value> {
    if (!this.#loaders.has(key)) this.#loaders.set(key, create());
    return this.#loaders.get(key) as Load<Value>;
  }
}
