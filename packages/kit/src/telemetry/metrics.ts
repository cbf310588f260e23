import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Backlog } from '@braid/events';
import { AggregatorRegistry, collectDefaultMetrics, Counter, Gauge, Histogram, Registry } from 'prom-client';

/** `refused` is a request that was rejected before an operation was read from it. */
export type RequestKind = 'query' | 'mutation' | 'subscription' | 'stream' | 'route' | 'refused';

const SECONDS = [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10];
const UNTIMED: readonly RequestKind[] = ['stream', 'route'];

const BACKLOG: Record<keyof Backlog, [name: string, help: string]> = {
  lagSeconds: ['braid_outbox_lag_seconds', 'The age of the oldest event that waits to be published.'],
  unpublished: ['braid_outbox_events', 'Events that wait to be published.'],
  unhandled: ['braid_inbox_events', 'Events that wait to be handled.'],
  setAside: ['braid_inbox_set_aside_events', 'Events that kept failing, and are no longer tried.'],
};

interface MetricSources {
  backlog(): Promise<Backlog>;
  subscriptions(): number;
}

/** One service's Prometheus metrics. No label value comes from a client, so their number is bounded. */
export class ServiceMetrics {
  readonly #registry = new Registry();
  readonly #subgraph: string;
  readonly #sources: MetricSources;
  readonly #requests;
  readonly #seconds;

  constructor(subgraph: string, sources: MetricSources) {
    const registers = [this.#registry];
    this.#subgraph = subgraph;
    this.#sources = sources;
    this.#requests = new Counter({
      registers,
      name: 'braid_service_requests_total',
      help: 'HTTP requests that a service has answered, by whether the response had errors.',
      labelNames: ['subgraph', 'kind', 'outcome'],
    });
    this.#seconds = new Histogram({
      registers,
      name: 'braid_service_request_duration_seconds',
      help: 'The time that a service took over an operation.',
      labelNames: ['subgraph', 'kind'],
      buckets: SECONDS,
    });
  }

  countRequest(kind: RequestKind, failed: boolean, ms: number): void {
    const subgraph = this.#subgraph;
    this.#requests.inc({ subgraph, kind, outcome: failed ? 'errors' : 'ok' });
    if (!UNTIMED.includes(kind)) this.#seconds.observe({ subgraph, kind }, ms / 1_000);
  }

  /** While the database is down, the gauges that are read from it are left out. */
  async collect(): Promise<object[]> {
    const readings = new Registry();
    const gauge = (name: string, help: string, value: number) =>
      new Gauge({ registers: [readings], name, help, labelNames: ['subgraph'] }).labels(this.#subgraph).set(value);

    const backlog = await this.#sources.backlog().catch(() => undefined);
    gauge('braid_service_database_up', '1 while the database answers.', backlog ? 1 : 0);
    gauge('braid_service_subscriptions', 'Open subscriptions.', this.#sources.subscriptions());
    for (const [key, [name, help]] of Object.entries(BACKLOG)) {
      if (backlog) gauge(name, help, backlog[key as keyof Backlog]);
    }
    return Registry.merge([this.#registry, readings]).getMetricsAsJSON();
  }
}

/** The metrics of the services in one process, as one Prometheus text. Those of the process itself are not in it. */
export async function metricsText(services: readonly { readonly metrics: ServiceMetrics }[]): Promise<string> {
  return AggregatorRegistry.aggregate(await Promise.all(services.map(({ metrics }) => metrics.collect()))).metrics();
}

export function metricsRoute(
  metrics: ServiceMetrics,
  ownsProcess: boolean,
): (request: IncomingMessage, response: ServerResponse) => Promise<void> {
  const ofProcess = new Registry();
  if (ownsProcess) collectDefaultMetrics({ register: ofProcess });

  return async (_, response) => {
    const texts = await Promise.all([metricsText([{ metrics }]), ofProcess.metrics()]);
    response.setHeader('content-type', ofProcess.contentType);
    response.end(texts.join(''));
  };
}
