import type { Envelope } from './event.js';

export type Receiver = (event: Envelope) => Promise<void>;
export type EventListener = (event: Envelope) => void;

export interface Bus {
  /** Resolves once the event can no longer be lost. After a rejection, publish it again with the same id. */
  publish(event: Envelope): Promise<void>;
  /**
   * Hands every event, at least once, to one of the receivers that share `name`; again if that rejects.
   * Returns a function that detaches the receiver.
   */
  consume(name: string, receive: Receiver): () => Promise<void>;
  /** Tells this process of every event from now on, whoever published it. Returns a function that ends that. */
  listen(listener: EventListener): () => void;
  close(): Promise<void>;
}
