import { LRUCache } from 'lru-cache';
import { slotOf, SLOTS, type CacheStore, type Entry, type Lookup, type NewEntry, type Stamp } from './store.js';

interface Kept extends Entry {
  readonly readAt: number;
  readonly slots: readonly number[];
}

const BYTES_PER_ENTRY = 250;

export class MemoryStore implements CacheStore {
  readonly #entries: LRUCache<string, Kept>;
  readonly #invalidatedAt = new Float64Array(SLOTS);
  #clock = 0;

  constructor(maxBytes: number) {
    this.#entries = new LRUCache({
      maxSize: maxBytes,
      sizeCalculation: ({ json, slots }, key) => BYTES_PER_ENTRY + (key.length + json.length) * 2 + slots.length * 8,
    });
  }

  async lookUp(keys: readonly string[]): Promise<Lookup> {
    const now = Date.now();
    const entries = keys.map((key) => {
      const kept = this.#entries.get(key);
      return kept && now < kept.expiresAt && this.#isCurrent(kept) ? kept : undefined;
    });
    return { stamp: String(this.#clock), entries };
  }

  store(entries: readonly NewEntry[], stamp: Stamp): void {
    for (const { key, tags, ...entry } of entries) {
      const kept = { ...entry, readAt: Number(stamp), slots: tags.map(slotOf) };
      if (this.#isCurrent(kept)) this.#entries.set(key, kept);
    }
  }

  async invalidate(tags: readonly string[]): Promise<boolean> {
    this.#clock++;
    for (const tag of tags) this.#invalidatedAt[slotOf(tag)] = this.#clock;
    return true;
  }

  #isCurrent({ readAt, slots }: Kept): boolean {
    return slots.every((slot) => (this.#invalidatedAt[slot] as number) <= readAt);
  }
}
