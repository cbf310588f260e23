import cluster, { type Worker } from 'node:cluster';
import { MemoryStore } from './memory-store.js';

/** A message between a worker and the supervisor. Each `join` and `invalidate` gets a `done` with the same id. */
interface Message {
  readonly type: 'braid:cache:join' | 'braid:cache:invalidate' | 'braid:cache:done';
  readonly id: number;
  readonly tags?: readonly string[];
}

/** A worker that has hung delays the response to a mutation by no more than this. */
const TIMEOUT_MS = 10_000;

/** In the supervisor: passes each worker's invalidations on to the others, and tells it when they all have them. */
export function relayInvalidations(): void {
  /** For each worker that has a cache, the invalidations that it has yet to confirm. */
  const unconfirmed = new Map<Worker, Map<number, () => void>>();
  let lastId = 0;
  const send = (worker: Worker, message: Message): void => void worker.send(message, () => {});

  function pass(worker: Worker, tags: readonly string[]): Promise<void> {
    return new Promise((resolve) => {
      unconfirmed.get(worker)?.set(++lastId, resolve);
      send(worker, { type: 'braid:cache:invalidate', id: lastId, tags });
    });
  }

  cluster.on('message', (worker, { type, id, tags = [] }: Message) => {
    const answer = (): void => send(worker, { type: 'braid:cache:done', id });
    if (type === 'braid:cache:join') {
      unconfirmed.set(worker, new Map());
      answer();
    } else if (type === 'braid:cache:invalidate') {
      const others = [...unconfirmed.keys()].filter((other) => other !== worker);
      void Promise.all(others.map((other) => pass(other, tags))).then(answer);
    } else if (type === 'braid:cache:done') {
      unconfirmed.get(worker)?.get(id)?.();
      unconfirmed.get(worker)?.delete(id);
    }
  });
  // A worker's cache ends with it.
  cluster.on('exit', (worker) => {
    for (const confirm of unconfirmed.get(worker)?.values() ?? []) confirm();
    unconfirmed.delete(worker);
  });
}

/** The memory store of one of several workers. Each keeps its own entries, and an invalidation reaches them all. */
export class WorkerStore extends MemoryStore {
  readonly #waiting = new Map<number, (isDone: boolean) => void>();
  #lastId = 0;

  /** Undefined if this process has no supervisor that relays invalidations. */
  static async open(maxBytes: number): Promise<WorkerStore | undefined> {
    if (!cluster.isWorker) return undefined;
    const store = new WorkerStore(maxBytes);
    process.on('message', (message: Message) => store.#receive(message));
    return (await store.#ask({ type: 'braid:cache:join' })) ? store : undefined;
  }

  override async invalidate(tags: readonly string[]): Promise<boolean> {
    await super.invalidate(tags);
    return await this.#ask({ type: 'braid:cache:invalidate', tags });
  }

  #ask(message: Omit<Message, 'id'>): Promise<boolean> {
    const id = ++this.#lastId;
    return new Promise((resolve) => {
      const end = (isDone: boolean): void => {
        clearTimeout(timer);
        this.#waiting.delete(id);
        resolve(isDone);
      };
      const timer = setTimeout(end, TIMEOUT_MS, false);
      this.#waiting.set(id, end);
      cluster.worker?.send({ ...message, id }, (error) => error && end(false));
    });
  }

  #receive({ type, id, tags = [] }: Message): void {
    if (type === 'braid:cache:done') this.#waiting.get(id)?.(true);
    if (type === 'braid:cache:invalidate')
      void super.invalidate(tags).then(() => cluster.worker?.send({ type: 'braid:cache:done', id }, () => {}));
  }
}
