import cluster, { type Worker } from 'node:cluster';
import { once } from 'node:events';
import { stopOnSignal, type Logger } from '@braid/runtime';
import { relayInvalidations } from '../cache/worker-store.js';
import { sumMetricsForWorkers } from '../telemetry/worker-metrics.js';

const RESTART_MS = 1000;
const READY = 'braid:ready';

/** Tells the supervising process, if there is one, that this worker is serving. */
export function announceReady(): void {
  if (cluster.isWorker) process.send?.(READY);
}

/** Runs this same program in `count` processes that share its ports, and replaces any that dies. */
export async function superviseWorkers(count: number, logger: Logger): Promise<void> {
  sumMetricsForWorkers();
  relayInvalidations();
  const workers = new Set<Worker>();
  let isStopping = false;

  function fork(): Worker {
    const worker = cluster.fork();
    workers.add(worker);
    return worker.once('exit', () => workers.delete(worker));
  }

  function keepAlive(worker: Worker): void {
    worker.once('exit', (code, signal) => {
      if (isStopping) return;
      logger.error({ code, signal }, 'a worker died; starting another');
      setTimeout(() => isStopping || keepAlive(fork()), RESTART_MS);
    });
  }

  stopOnSignal(logger, async () => {
    isStopping = true;
    for (const worker of workers) worker.process.kill('SIGTERM');
    await Promise.all([...workers].map((worker) => once(worker, 'exit')));
  });

  // The first worker starts alone, so that a bad supergraph or a taken port is reported once, and ends the program.
  const first = fork();
  const giveUp = (code: number | null): never => process.exit(isStopping ? 0 : code || 1);
  first.once('exit', giveUp);
  await new Promise<void>((resolve) => first.on('message', (message) => message === READY && resolve()));
  keepAlive(first.off('exit', giveUp));
  for (let started = 1; started < count; started++) keepAlive(fork());
}
