import type { Database } from '@braid/database';
import type { GraphQLResolveInfo } from 'graphql';
import { FEED_PATH, type CacheTags } from './hints.js';

type Path = GraphQLResolveInfo['path'];

/** A gateway may keep a public response for ten minutes, unless one of its tags is invalidated. */
const PUBLIC = 'public, max-age=600';
const PRIVATE = 'private, max-age=0';

/** The key of the operation's `TagCollector` in the resolvers' context. */
export const TAG_COLLECTOR = Symbol('cache tag collector');

export interface CachePolicy {
  readonly control: string;
  /** What goes under `extensions.cache`. */
  readonly cache?: object;
}

/** Collects the cache tags that one operation reads and invalidates. */
export class TagCollector {
  /**
   * One private field makes the whole response private, because a gateway passes `Cache-Control` on to HTTP caches,
   * which cannot cache entities separately.
   */
  isPrivate = false;
  readonly #read = new Set<string>();
  readonly #readByEntity = new Map<string, Set<string>[]>();
  readonly #invalidated = new Set<string>();
  readonly #database: Database;
  readonly #readOnlyStatementsBefore: number | undefined;

  constructor(database: Database) {
    this.#database = database;
    this.#readOnlyStatementsBefore = database.readOnlyStatements?.();
  }

  /** Tags that are read under the `_entities` field `key` are collected for each entity separately from now on. */
  beginEntities(key: string, length: number): void {
    this.#readByEntity.set(
      key,
      Array.from({ length }, () => new Set()),
    );
  }

  read(path: Path, tags: CacheTags): void {
    if (tags === null) this.isPrivate = true;
    if (!tags?.length) return;
    const set = this.#setAt(path);
    for (const tag of tags) set.add(tag);
  }

  invalidate(tags: readonly string[]): void {
    for (const tag of tags) this.#invalidated.add(tag);
  }

  /** The cache policy of a query that had no errors. */
  queryPolicy(): CachePolicy {
    // A read-only server may lag behind the primary, so the invalidation for the rows that it returned may have been
    // sent already.
    const mayBeStale = this.#database.readOnlyStatements?.() !== this.#readOnlyStatementsBefore;
    if (this.isPrivate || mayBeStale || this.#database.canListen === false) return { control: PRIVATE };
    const entities = [...this.#readByEntity].map(([key, sets]) => [key, sets.map((set) => [...set])]);
    return {
      control: PUBLIC,
      cache: { tags: [...this.#read], entities: Object.fromEntries(entities), feed: FEED_PATH },
    };
  }

  mutationPolicy(): CachePolicy {
    return { control: 'no-store', cache: { invalidate: [...this.#invalidated] } };
  }

  #setAt(path: Path): Set<string> {
    let root = path;
    let index: string | number | undefined;
    for (; root.prev; root = root.prev) index = root.key;
    return this.#readByEntity.get(root.key as string)?.[index as number] ?? this.#read;
  }
}

export const NO_STORE_POLICY: CachePolicy = { control: 'no-store' };
export const PRIVATE_POLICY: CachePolicy = { control: PRIVATE };
