import { isRecord } from '../json.js';

/** What a subgraph says under `extensions.cache`. docs/caching.md has the protocol. */
export interface CacheHints {
  /** Tags of the whole reply. */
  readonly tags: readonly string[];
  /** The tags of one entity of a list; undefined for an entity that must not be shared. */
  tagsOfEntity(list: string, index: number): readonly string[] | undefined;
  /** Whether there is such an entity. */
  withholdsAny(): boolean;
  /** The tags that a mutation has outdated. Undefined if the subgraph does not say. */
  readonly invalidate: readonly string[] | undefined;
  /** The path of the subgraph's invalidation feed, or '' if it has none. */
  readonly feed: string;
}

const FEED_PATH = /^\/(?!\/)[\x21-\x7e]*$/;

export function cacheHintsOf(extensions: unknown): CacheHints {
  const { tags, entities, invalidate, feed } =
    isRecord(extensions) && isRecord(extensions.cache) ? extensions.cache : ({} as Record<string, unknown>);
  return {
    tags: tagsIn(tags) ?? [],
    tagsOfEntity(list, index) {
      const byIndex = isRecord(entities) ? entities[list] : undefined;
      return Array.isArray(byIndex) ? tagsIn(byIndex[index]) : [];
    },
    withholdsAny: () => isRecord(entities) && Object.values(entities).flat().includes(null),
    invalidate: tagsIn(invalidate),
    feed: typeof feed === 'string' && FEED_PATH.test(feed) ? feed : '',
  };
}

export function tagsIn(value: unknown): string[] | undefined {
  return Array.isArray(value) ? value.map(String) : undefined;
}
