import cluster, { type Worker } from 'node:cluster';
import { randomUUID } from 'node:crypto';
import { AggregatorRegistry, type Registry } from 'prom-client';

/** A worker that is scraped sends `scrape`, and gets `sum`. For that, each that has joined is sent `read`. */
type Message =
  | { readonly type: 'braid:metrics:join' }
  | { readonly type: 'braid:metrics:scrape' | 'braid:metrics:read'; readonly id: string }
  | { readonly type: 'braid:metrics:values'; readonly id: string; readonly values?: object[] }
  | { readonly type: 'braid:metrics:sum'; readonly id: string; readonly text?: string };

const TIMEOUT_MS = 5000;

/**
 * In the supervisor: sums the metrics of all workers for whichever of them was scraped. prom-client's own aggregator
 * would also wait for a worker that is still loading, and fail the scrape.
 */
export function sumMetricsForWorkers(): void {
  const joined = new Set<Worker>();
  async function sum(id: string): Promise<string> {
    const values = await Promise.all([...joined].map((worker) => valuesOf(worker, id)));
    return await AggregatorRegistry.aggregate(values).metrics();
  }

  cluster.on('disconnect', (worker) => joined.delete(worker));
  cluster.on('message', (worker, message: Message) => {
    if (message.type === 'braid:metrics:join') joined.add(worker);
    if (message.type !== 'braid:metrics:scrape') return;
    const answer = (text?: string): void => send(worker, { type: 'braid:metrics:sum', id: message.id, text });
    sum(message.id).then(answer, () => answer());
  });
}

/** A worker that has gone counts for nothing. One that is stuck fails the scrape, or its counters would seem to fall. */
function valuesOf(worker: Worker, id: string): Promise<object[]> {
  return new Promise((resolve, reject) => {
    function end(values: object[] | undefined): void {
      clearTimeout(timer);
      worker.off('message', take).off('disconnect', leave);
      if (values) resolve(values);
      else reject(new Error('A worker did not report its metrics.'));
    }
    const take = (message: Message): void => {
      if (message.type === 'braid:metrics:values' && message.id === id) end(message.values);
    };
    const leave = (): void => end([]);
    const timer = setTimeout(() => end(undefined), TIMEOUT_MS);
    send(worker.on('message', take).on('disconnect', leave), { type: 'braid:metrics:read', id });
  });
}

/** Gives the function that reads this process's metrics, or in a worker, those of all workers. */
export function scraperOf(registry: Registry): () => Promise<string> {
  const { worker } = cluster;
  if (!worker) return () => registry.metrics();

  const waiting = new Map<string, (text: string | undefined) => void>();
  worker.on('message', (message: Message) => {
    if (message.type === 'braid:metrics:sum') waiting.get(message.id)?.(message.text);
    if (message.type !== 'braid:metrics:read') return;
    const answer = (values?: object[]): void => send(worker, { type: 'braid:metrics:values', id: message.id, values });
    registry.getMetricsAsJSON().then(answer, () => answer());
  });
  send(worker, { type: 'braid:metrics:join' });

  return async () => {
    const id = randomUUID();
    const text = await new Promise<string | undefined>((resolve) => {
      waiting.set(id, resolve);
      send(worker, { type: 'braid:metrics:scrape', id });
    });
    waiting.delete(id);
    if (text === undefined) throw new Error('A worker did not report its metrics.');
    return text;
  };
}

function send(worker: Worker, message: Message): void {
  worker.send(message, () => {});
}
