import type { Logger } from '@braid/runtime';
import { LRUCache } from 'lru-cache';
import type { Envelope } from './event.js';

export type Receiver = (event: Envelope) => Promise<void>;
type EventListener = (event: Envelope) => void;

export interface Bus {
  /** Resolves once the event can no longer be lost. After a rejection, publish it again with the same id. */
  publish(event: Envelope): Promise<void>;
  /**
   * Hands every event, at least once, to one of the receivers that share `name`; again if that rejects.
   * Returns a function that detaches the receiver.
   */
  consume(name: string, receive: Receiver): () => Promise<void>;
  /** Calls `listener` for every event from now on, whoever published it. Returns a function that unsubscribes. */
  listen(listener: EventListener): () => void;
  close(): Promise<void>;
}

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
