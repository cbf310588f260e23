import type { Logger } from '@braid/runtime';
import { stringifyJson } from '../json.js';
import type { CachePolicy } from '../request/cache-policy.js';
import type { SubgraphClient } from '../subgraph/client.js';
import type { CacheHints } from './hints.js';
import { InvalidationFeed } from './invalidation-feed.js';
import type { CacheStore, Lookup, Stamp } from './store.js';

/** A root fetch's data, or one entity, that a subgraph has marked as public. */
export interface Cacheable {
  readonly key: string;
  readonly value: unknown;
  readonly tags: readonly string[];
  /** The types of the objects that it may hold. */
  readonly types: readonly string[];
}

/** Names the entries of a subgraph that have any of the tags or types. With neither, it names them all. */
export interface Invalidation {
  readonly subgraph: string;
  readonly tags?: readonly string[];
  readonly types?: readonly string[];
}

const MAX_TAGS = 2000;

/** What subgraphs have marked as the same for every viewer. Each subgraph's tags are its own. */
export class EntityCache {
  readonly #feeds = new Map<string, InvalidationFeed>();
  readonly #counts = new Map<string, { hits: number; misses: number }>();
  #isClosed = false;

  constructor(
    private readonly store: CacheStore,
    private readonly maxAgeSeconds: number,
    private readonly logger: Logger,
  ) {}

  countsOf(subgraph: string): { hits: number; misses: number } {
    let counts = this.#counts.get(subgraph);
    if (!counts) this.#counts.set(subgraph, (counts = { hits: 0, misses: 0 }));
    return counts;
  }

  async lookUp(subgraph: SubgraphClient, keys: readonly string[]): Promise<Lookup | undefined> {
    const found = await this.store.lookUp(keys);
    const counts = this.countsOf(subgraph.name);
    const entries = keys.map((_, at) => {
      const entry = found?.entries[at];
      const isHit = entry !== undefined && this.#hears(subgraph, entry.feed);
      counts[isHit ? 'hits' : 'misses']++;
      return isHit ? entry : undefined;
    });
    return found && { stamp: found.stamp, entries };
  }

  keep(
    subgraph: SubgraphClient,
    items: readonly Cacheable[],
    { maxAge }: CachePolicy,
    { feed }: CacheHints,
    stamp: Stamp,
  ): void {
    if (!this.#hears(subgraph, feed)) return;
    const expiresAt = Date.now() + Math.min(maxAge, this.maxAgeSeconds) * 1000;
    const entries = items
      .filter(({ tags, types }) => tags.length + types.length <= MAX_TAGS)
      .map(({ key, value, tags, types }) => ({
        key,
        json: stringifyJson(value),
        expiresAt,
        feed,
        tags: [subgraph.name, ...storeTags({ subgraph: subgraph.name, tags, types })],
      }));
    if (entries.length > 0) this.store.store(entries, stamp);
  }

  /** With no tags, everything of the subgraph is outdated. */
  async invalidate(subgraph: SubgraphClient, tags?: readonly string[]): Promise<void> {
    if (tags?.length !== 0) await this.invalidateAll([{ subgraph: subgraph.name, ...(tags && { tags }) }]);
  }

  /** Tells whether the store has recorded them for every gateway that shares it. */
  invalidateAll(invalidations: readonly Invalidation[]): Promise<boolean> {
    return this.store.invalidate([...new Set(invalidations.flatMap(storeTags))]);
  }

  close(): void {
    this.#isClosed = true;
    for (const feed of this.#feeds.values()) feed.close();
  }

  #hears(subgraph: SubgraphClient, path: string): boolean {
    if (path === '') return true;
    let feed = this.#feeds.get(subgraph.name);
    if (feed?.subgraph !== subgraph) {
      feed?.close();
      const didFail = (reason: string): void =>
        this.logger.warn({ subgraph: subgraph.name, reason }, 'no invalidation feed; not caching');
      this.#feeds.set(
        subgraph.name,
        (feed = new InvalidationFeed(subgraph, (tags) => this.invalidate(subgraph, tags), didFail)),
      );
    }
    if (!this.#isClosed) feed.open(path);
    return feed.isLive;
  }
}

/** The separators keep a subgraph's tags apart from its type names, and from those of other subgraphs. */
function storeTags({ subgraph, tags, types }: Invalidation): string[] {
  if (!tags && !types) return [subgraph];
  return [...(tags ?? []).map((tag) => `${subgraph}\n${tag}`), ...(types ?? []).map((type) => `${subgraph}\t${type}`)];
}
