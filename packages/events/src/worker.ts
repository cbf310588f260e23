import type { Logger } from '@braid/runtime';

export interface Worker {
  /** Starts a round now, or right after the running one. */
  wake(): void;
  /** Waits for the running round to end. */
  stop(): Promise<void>;
}

interface WorkerOptions {
  /** Completes "could not …" in the log. */
  readonly task: string;
  readonly logger: Logger;
  readonly pollMs?: number | undefined;
  /** Resolves to true if there may be more to do at once. */
  round(): Promise<boolean>;
}

/** Doubles from `firstMs` with each failure, up to `maxMs`. */
export function backoffMs(failures: number, firstMs: number, maxMs: number): number {
  return Math.min(firstMs * 2 ** (failures - 1), maxMs);
}

/** Runs rounds one at a time: when woken, at each poll, and with backoff after a failure. */
export function startWorker({ task, logger, pollMs = 1_000, round }: WorkerOptions): Worker {
  let stopped = false;
  let woken = false;
  let failures = 0;
  let endPause = (): void => {};

  const pause = (ms: number) =>
    new Promise<void>((resolve) => {
      const timer = setTimeout(resolve, ms);
      endPause = () => {
        clearTimeout(timer);
        resolve();
      };
    });

  async function run(): Promise<void> {
    while (!stopped) {
      woken = false;
      try {
        const more = await round();
        failures = 0;
        if (!more && !woken && !stopped) await pause(pollMs);
      } catch (error) {
        failures += 1;
        // One failure is usual while the other parts start or stop.
        logger[failures === 1 ? 'debug' : 'warn']({ reason: String(error), failures }, `could not ${task}`);
        if (!stopped) await pause(backoffMs(failures, 100, 3_000));
      }
    }
  }

  const running = run();
  return {
    wake() {
      woken = true;
      if (failures === 0) endPause();
    },
    stop() {
      stopped = true;
      endPause();
      return running;
    },
  };
}
