import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { RequestError } from '../input/request-error.js';
import type { GraphCheck, GraphCheckInput } from './check-graph.js';

// The path goes through dist/ so that it also resolves when a test runs this file from src/.
const WORKER_MAIN = new URL('../../dist/checks/worker-main.js', import.meta.url);
const DEADLINE_MS = 60_000;
const IDLE_MS = 30_000;

/**
 * Runs checks on a worker thread, one at a time. Composition can take seconds, and meanwhile the main thread must keep
 * serving gateways and, under `braid up`, clients.
 */
export class CheckWorker {
  #thread: Worker | undefined;
  #idle: NodeJS.Timeout | undefined;
  #queue: Promise<unknown> = Promise.resolve();

  run(input: GraphCheckInput): Promise<GraphCheck> {
    const result = this.#queue.then(() => this.#runOnThread(input));
    this.#queue = result.catch(() => {});
    return result;
  }

  async close(): Promise<void> {
    await this.#queue;
    await this.#endThread();
  }

  async #runOnThread(input: GraphCheckInput): Promise<GraphCheck> {
    clearTimeout(this.#idle);
    const thread = (this.#thread ??= new Worker(WORKER_MAIN, { execArgv: [] }));
    try {
      thread.postMessage(input);
      const [result] = (await once(thread, 'message', { signal: AbortSignal.timeout(DEADLINE_MS) })) as [GraphCheck];
      this.#idle = setTimeout(() => void this.#endThread(), IDLE_MS).unref();
      return result;
    } catch (error) {
      await this.#endThread();
      if (error instanceof RangeError)
        throw new RequestError(400, 'The schema nests too deeply to compose. Flatten it.');
      if ((error as Error).name !== 'AbortError') throw error;
      throw new RequestError(
        503,
        `Composing took more than ${DEADLINE_MS / 1000} s, so nothing was changed. Try again.`,
      );
    }
  }

  async #endThread(): Promise<void> {
    clearTimeout(this.#idle);
    const thread = this.#thread;
    this.#thread = undefined;
    await thread?.terminate();
  }
}
