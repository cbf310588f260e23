/**
 * A queue that one reader iterates. It is no generator, because a generator that waits for its next value cannot be
 * returned from until that value comes, and would outlive its subscriber.
 */
export class EventStream<Item, Value> implements AsyncIterableIterator<Value> {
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
