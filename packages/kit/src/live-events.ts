import { readEvent, type Bus, type Envelope, type EventKind } from '@braid/events';
import { serviceUnavailable } from './errors.js';
import { EventStream } from './event-stream.js';

const MOST_WAITING = 1_000;

interface Interest<Data, Value> {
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
    { accepts, load }: Interest<Data, Value>,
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
      if (stream.waiting < MOST_WAITING) stream.push(data);
      else stream.fail(serviceUnavailable(`The subscription fell ${MOST_WAITING} events behind. Subscribe again.`));
    });
    this.#open.add(end);
    return stream;
  }

  close(): void {
    for (const end of this.#open) end();
  }
}
