import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { Rejection } from '../rejection.js';
import type { Assessment, Question } from './assess.js';

// Through dist/, so that the sources find it too when a test runs them.
const THREAD_MAIN = new URL('../../dist/assess/thread-main.js', import.meta.url);
const DEADLINE_MS = 60_000;
const IDLE_MS = 30_000;

/**
 * Assesses changes on a thread of its own, one at a time. Composing can take seconds, during which the registry must
 * still answer gateways, and under `braid up` the gateway its clients.
 */
export class Assessor {
  #thread: Worker | undefined;
  #idle: NodeJS.Timeout | undefined;
  #turn: Promise<unknown> = Promise.resolve();

  assess(question: Question): Promise<Assessment> {
    const answer = this.#turn.then(() => this.#ask(question));
    this.#turn = answer.catch(() => {});
    return answer;
  }

  async close(): Promise<void> {
    await this.#turn;
    await this.#endThread();
  }

  async #ask(question: Question): Promise<Assessment> {
    clearTimeout(this.#idle);
    const thread = (this.#thread ??= new Worker(THREAD_MAIN, { execArgv: [] }));
    try {
      thread.postMessage(question);
      const [assessment] = (await once(thread, 'message', { signal: AbortSignal.timeout(DEADLINE_MS) })) as [
        Assessment,
      ];
      this.#idle = setTimeout(() => void this.#endThread(), IDLE_MS).unref();
      return assessment;
    } catch (error) {
      await this.#endThread();
      if (error instanceof RangeError) throw new Rejection(400, 'The schema nests too deeply to compose. Flatten it.');
      if ((error as Error).name !== 'AbortError') throw error;
      throw new Rejection(503, `Composing took more than ${DEADLINE_MS / 1000} s, so nothing was changed. Try again.`);
    }
  }

  async #endThread(): Promise<void> {
    clearTimeout(this.#idle);
    const thread = this.#thread;
    this.#thread = undefined;
    await thread?.terminate();
  }
}
