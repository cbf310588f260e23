import type { Logger } from '@braid/runtime';
import { LRUCache } from 'lru-cache';
import type { EventListener } from './bus.js';
import type { Envelope } from './event.js';

/** The live listeners of one process. A recent event that is published again is not announced again. */
export class Listeners {
  readonly #listeners = new Set<EventListener>();
  readonly #announced = new LRUCache<string, true>({ max: 10_000 });
  readonly #logger: Logger;

  constructor(logger: Logger) {
    this.#logger = logger;
  }

  add(listener: EventListener): () => void {
    this.#listeners.add(listener);
    return () => void this.#listeners.delete(listener);
  }

  announce(event: Envelope): void {
    if (this.#announced.has(event.id)) return;
    this.#announced.set(event.id, true);
    for (const listener of this.#listeners) {
      try {
        listener(event);
      } catch (err) {
        this.#logger.error({ err, eventId: event.id, type: event.type }, 'a listener failed');
      }
    }
  }
}
