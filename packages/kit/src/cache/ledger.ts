import type { Database } from '@braid/database';
import type { GraphQLResolveInfo } from 'graphql';
import { FEED_PATH, type Tags } from './sharing.js';

type Path = GraphQLResolveInfo['path'];

/** How long a gateway may keep a reply that nothing outdates. */
const PUBLIC = 'public, max-age=600';
const PRIVATE = 'private, max-age=0';

/** Where a resolver's context holds its operation's ledger. */
export const LEDGER = Symbol('cache ledger');

export interface CacheAdvice {
  readonly control: string;
  /** What goes under `extensions.cache`. */
  readonly cache?: object;
}

/** What one operation has read and outdated. */
export class Ledger {
  /** One private part is enough: a gateway passes the reply's `Cache-Control` on to caches that know no entities. */
  isPrivate = false;
  readonly #read = new Set<string>();
  readonly #readByEntity = new Map<string, Set<string>[]>();
  readonly #outdated = new Set<string>();
  readonly #database: Database;
  readonly #readOnlyStatementsBefore: number | undefined;

  constructor(database: Database) {
    this.#database = database;
    this.#readOnlyStatementsBefore = database.readOnlyStatements?.();
  }

  /** From now on, what is read under the root field `key` counts for one of its entities. */
  beginEntities(key: string, length: number): void {
    this.#readByEntity.set(
      key,
      Array.from({ length }, () => new Set()),
    );
  }

  read(path: Path, tags: Tags): void {
    if (tags === null) this.isPrivate = true;
    if (!tags?.length) return;
    const set = this.#setAt(path);
    for (const tag of tags) set.add(tag);
  }

  outdate(tags: readonly string[]): void {
    for (const tag of tags) this.#outdated.add(tag);
  }

  /** For a query that had no errors. */
  adviceOnQuery(): CacheAdvice {
    // A read-only server may be behind the primary, and the invalidation of what it answered may have come already.
    const mayBeStale = this.#database.readOnlyStatements?.() !== this.#readOnlyStatementsBefore;
    if (this.isPrivate || mayBeStale || this.#database.canListen === false) return { control: PRIVATE };
    const entities = [...this.#readByEntity].map(([key, sets]) => [key, sets.map((set) => [...set])]);
    return {
      control: PUBLIC,
      cache: { tags: [...this.#read], entities: Object.fromEntries(entities), feed: FEED_PATH },
    };
  }

  adviceOnMutation(): CacheAdvice {
    return { control: 'no-store', cache: { invalidate: [...this.#outdated] } };
  }

  #setAt(path: Path): Set<string> {
    let root = path;
    let index: string | number | undefined;
    for (; root.prev; root = root.prev) index = root.key;
    return this.#readByEntity.get(root.key as string)?.[index as number] ?? this.#read;
  }
}

export const ADVICE_ON_ERROR: CacheAdvice = { control: 'no-store' };
export const ADVICE_WITHOUT_RULES: CacheAdvice = { control: PRIVATE };
