import cluster from 'node:cluster';
import { randomUUID } from 'node:crypto';
import { AggregatorRegistry, type Registry } from 'prom-client';

interface Message {
  readonly type?: unknown;
  readonly id: string;
  readonly text?: string;
}

const TYPE = 'braid:metrics';

/** In the supervisor: sums the metrics of all workers for whichever of them was scraped. */
export function sumMetricsForWorkers(): void {
  const aggregator = new AggregatorRegistry();
  cluster.on('message', (worker, { type, id }: Message) => {
    const answer = (text?: string): void => void worker.send({ type, id, text }, () => {});
    if (type === TYPE) aggregator.clusterMetrics().then(answer, () => answer());
  });
}

/** Gives the function that reads this process's metrics, or in a worker, those of all workers. */
export function scraperOf(registry: Registry): () => Promise<string> {
  if (!cluster.isWorker) return () => registry.metrics();
  AggregatorRegistry.setRegistries(registry);
  // Making one is what has a worker answer the supervisor's aggregator.
  new AggregatorRegistry();

  return () =>
    new Promise((resolve, reject) => {
      const id = randomUUID();
      process.on('message', function take(message: Message) {
        if (message.id !== id) return;
        process.off('message', take);
        if (message.text === undefined) reject(new Error('A worker did not report its metrics.'));
        else resolve(message.text);
      });
      process.send?.({ type: TYPE, id });
    });
}
