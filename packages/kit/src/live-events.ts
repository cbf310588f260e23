import { readEvent, type Bus, type Envelope, type EventKind } from '@braid/events';
import { serviceUnavailable } from './errors.js';

const MAX_WAITING = 1_000;

interface SubscribeOptions<Data, Value> {
  accepts(data: Data): boolean;
  /** What to send for an event. Null skips it, as for something that was deleted in the meantime. */
  load(data: Data): Promise<Value | null>;
}

/** Turns the bus's events into the source streams of subscriptions. */
export class LiveEvents {
  readonly #bus: Bus;
  readonly #open = new Set<() => void>();

  constructor(bus: Bus) {
    this.#bus = bus;
  }

  get size(): number {
    return this.#open.size;
  }

  subscribe<Data extends Envelope['data'], Value>(
    kind: EventKind<Data>,
    { accepts, load }: SubscribeOptions<Data, Value>,
  ): AsyncIterableIterator<Value> {
    const stream = new EventStream(load, () => {
      stopListening();
      this.#open.delete(end);
    });
    const end = () => stream.fail(serviceUnavailable('The service is stopping. Subscribe again.'));
    const stopListening = this.#bus.listen((event) => {
      if (event.type !== kind.type) return;
      const data = readEvent(kind, event);
      if (!accepts(data)) return;
      if (stream.waiting < MAX_WAITING) stream.push(data);
      else stream.fail(serviceUnavailable(`The subscription fell ${MAX_WAITING} events behind. Subscribe again.`));
    });
    this.#open.add(end);
    return stream;
  }

  close(): void {
    for (const end of this.#open) end();
  }
}

/**
 * A queue with one reader. An async generator would not do: `return()` on one that is waiting for a value blocks until
 * the value comes, so it would outlive its subscriber.
 */
class EventStream<Item, Value> implements AsyncIterableIterator<Value> {
  readonly #items: Item[] = [];
  readonly #load: (item: Item) => Promise<Value | null>;
  readonly #onEnd: () => void;
  #ended = false;
  #failure: Error | undefined;
  #wake: () => void = () => {};

  constructor(load: (item: Item) => Promise<Value | null>, onEnd: () => void) {
    this.#load = load;
    this.#onEnd = onEnd;
  }

  get waiting(): number {
    return this.#items.length;
  }

  push(item: Item): void {
    this.#items.push(item);
    this.#wake();
  }

  fail(error: Error): void {
    this.#failure = error;
    this.#end();
  }

  async next(): Promise<IteratorResult<Value, undefined>> {
    while (!this.#ended) {
      const item = this.#items.shift();
      if (item === undefined) {
        await new Promise<void>((resolve) => (this.#wake = resolve));
        continue;
      }
      const value = await this.#load(item);
      if (value !== null) return { done: false, value };
    }
    if (this.#failure) throw this.#failure;
    return { done: true, value: undefined };
  }

  async return(): Promise<IteratorResult<Value, undefined>> {
    this.#end();
    return { done: true, value: undefined };
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  #end(): void {
    if (this.#ended) return;
    this.#ended = true;
    this.#items.length = 0;
    this.#onEnd();
    this.#wake();
  }
}
