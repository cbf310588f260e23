// A registry imports this file alone, so it loads nothing of the gateway until a check runs.
import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import type { ComparePlans, PlanComparison, PlanComparisonInput } from '@braid/registry-client';

// The path goes through dist/ so that it also resolves when a test runs this file from src/.
const WORKER = new URL('../../dist/check/worker.js', import.meta.url);
/** Reading a supergraph does not stop at the deadline, so a thread gets this much longer before it is ended. */
const GRACE_MS = 20_000;

let queue: Promise<unknown> = Promise.resolve();

/** Plans operations on two supergraphs, and says which get worse. Each call has a thread, and they run one at a time. */
export const comparePlans: ComparePlans = (input) => {
  const result = queue.then(() => compareOnThread(input));
  queue = result.catch(() => {});
  return result;
};

async function compareOnThread(input: PlanComparisonInput): Promise<PlanComparison> {
  const worker = new Worker(WORKER, { workerData: input, execArgv: [] });
  try {
    const signal = AbortSignal.timeout(Math.ceil(Math.max(0, input.deadline - Date.now())) + GRACE_MS);
    const [comparison] = (await once(worker, 'message', { signal })) as [PlanComparison];
    return comparison;
  } finally {
    await worker.terminate();
  }
}
