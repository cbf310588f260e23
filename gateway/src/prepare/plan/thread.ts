import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import type { PlannedFetch } from './fetches.js';

export interface ThreadRequest {
  readonly text: string;
  readonly labels: readonly string[];
}

export type ThreadReply = { readonly fetches: PlannedFetch[] } | { readonly failure: string };

// A thread runs JavaScript only, so the path leads to the build from the sources too.
const THREAD_MAIN = new URL('../../../dist/prepare/plan/thread-main.js', import.meta.url);
const IDLE_MS = 300_000;
const HEAP_MEGABYTES = 512;

/** Plans large operations one at a time, off the event loop. The thread exists only while there is work for it. */
export class PlanningThread {
  #worker: Worker | undefined;
  #queue: Promise<unknown> = Promise.resolve();
  #idle: NodeJS.Timeout | undefined;

  constructor(
    private readonly sdl: string,
    private readonly timeoutMs: number,
  ) {}

  plan(request: ThreadRequest): Promise<PlannedFetch[]> {
    // The time runs from now, so that a queue of large operations cannot grow without bound.
    const signal = AbortSignal.timeout(this.timeoutMs);
    const planned = this.#queue.then(() => this.#run(request, signal));
    this.#queue = planned.catch(() => {});
    return planned;
  }

  /** Lets the thread go once the work that it has is done. */
  close(): void {
    this.#queue = this.#queue.then(() => this.#stop());
  }

  async #run(request: ThreadRequest, signal: AbortSignal): Promise<PlannedFetch[]> {
    const tooLong = new Error(`Planning took longer than the limit of ${this.timeoutMs} ms (limits.planningMs).`);
    if (signal.aborted) throw tooLong;

    clearTimeout(this.#idle);
    this.#worker ??= new Worker(THREAD_MAIN, {
      workerData: this.sdl,
      resourceLimits: { maxOldGenerationSizeMb: HEAP_MEGABYTES },
    });
    this.#worker.postMessage(request);
    const [reply] = (await once(this.#worker, 'message', { signal }).catch((error: unknown) => {
      this.#stop();
      throw signal.aborted ? tooLong : error;
    })) as [ThreadReply];

    this.#worker.unref();
    this.#idle = setTimeout(() => this.#stop(), IDLE_MS).unref();
    if ('failure' in reply) throw new Error(reply.failure);
    return reply.fetches;
  }

  #stop(): void {
    clearTimeout(this.#idle);
    void this.#worker?.on('error', () => {}).terminate();
    this.#worker = undefined;
  }
}
