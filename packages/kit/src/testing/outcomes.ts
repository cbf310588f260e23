import { setTimeout } from 'node:timers/promises';
import type { UserErrorCode } from '../input/user-error.js';

/** What a payload holds when a mutation is refused for one reason, for `toMatchObject`. */
export function refusal(code: UserErrorCode, field: string | null): object {
  return { userErrors: [{ code, field }] };
}

/** Runs `check` until it stops throwing, for what happens through events. */
export async function eventually<Result>(check: () => Promise<Result> | Result, patienceMs = 30_000): Promise<Result> {
  const deadline = Date.now() + patienceMs;
  for (;;) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > deadline) throw error;
      await setTimeout(20);
    }
  }
}
