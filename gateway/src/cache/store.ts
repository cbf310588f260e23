/** A moment in a store's history of invalidations. It means something only to the store that gave it. */
export type Stamp = string;

export interface Entry {
  readonly json: string;
  /** In milliseconds since the epoch. */
  readonly expiresAt: number;
  /** The path of the subgraph's invalidation feed, without which the entry cannot be trusted. */
  readonly feed: string;
}

export interface Lookup {
  readonly stamp: Stamp;
  readonly entries: readonly (Entry | undefined)[];
}

export interface NewEntry extends Entry {
  readonly key: string;
  readonly tags: readonly string[];
}

/**
 * An entry is stored with the stamp from before its fetch began, and counts only while none of its tags has been
 * invalidated since. So a slow read that a write overtook is never served, whenever it is stored.
 */
export interface CacheStore {
  /** Undefined while the store is down. */
  lookUp(keys: readonly string[]): Promise<Lookup | undefined>;
  store(entries: readonly NewEntry[], stamp: Stamp): void;
  /**
   * Once it settles, nothing under these tags is served again from here. It never rejects, and gives false if other
   * gateways that share the store may still serve them.
   */
  invalidate(tags: readonly string[]): Promise<boolean>;
}

export const SLOTS = 2 ** 18;

/** Tags share a fixed number of slots, so their history takes bounded room. A collision only invalidates too much. */
export function slotOf(tag: string): number {
  let hash = 0x811c9dc5;
  for (let at = 0; at < tag.length; at++) hash = Math.imul(hash ^ tag.charCodeAt(at), 0x01000193);
  return (hash ^ (hash >>> 18)) & (SLOTS - 1);
}
