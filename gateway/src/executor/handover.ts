import { parseJson, stringifyJson } from '../json.js';
import type { Result } from './fetch.js';
import type { PlannedFetch } from './request-body.js';

/** A fetch that the fast path has sent. */
export interface SentFetch extends PlannedFetch {
  arrival: { readonly result: Result; readonly order: number } | undefined;
}

/**
 * The fetches of a fast path that has given up. The general path runs the plan again from the start, and gets their
 * results in the order of their arrival, so it asks for the same things and nothing is sent twice. It takes a result
 * only for the very request that it would send, so its response never depends on the fast path being right.
 */
export class Handover {
  readonly #untaken: Set<SentFetch>;
  readonly #waiting = new Map<SentFetch, (result: Result) => void>();

  constructor(
    sent: readonly SentFetch[],
    private readonly bodyOf: (fetch: PlannedFetch) => string,
  ) {
    this.#untaken = new Set(sent);
  }

  /** Tells whether the fetch has been sent already. If so, `done` gets its result. */
  take(fetch: PlannedFetch, done: (result: Result) => void): boolean {
    const sent = [...this.#untaken].find(({ steps }) => steps[0] === fetch.steps[0]);
    if (!sent || !isSameJson(this.bodyOf(sent), this.bodyOf(fetch))) return false;
    this.#untaken.delete(sent);
    this.#waiting.set(sent, done);
    queueMicrotask(() => this.deliver());
    return true;
  }

  /** Passes on the earliest result that is waited for, until none is left. */
  deliver(): void {
    for (;;) {
      const arrived = [...this.#waiting].flatMap(([sent, done]) =>
        sent.arrival ? { sent, done, ...sent.arrival } : [],
      );
      const [first] = arrived.sort((a, b) => a.order - b.order);
      if (!first) return;
      this.#waiting.delete(first.sent);
      first.done(first.result);
    }
  }
}

/** The fast path sends a key as its subgraph spelled it. */
function isSameJson(a: string, b: string): boolean {
  return a === b || stringifyJson(parseJson(a)) === stringifyJson(parseJson(b));
}
