import { collectDefaultMetrics, Counter, Gauge, Registry, type Metric } from 'prom-client';
import type { EntityCache } from '../cache/entity-cache.js';
import type { SharedRedis } from '../cache/redis.js';
import type { LiveGraph } from '../executor/live-graph.js';
import type { SubscriptionManager } from '../executor/subscription-manager.js';
import type { Load } from '../request/overload.js';

export interface MetricSources {
  readonly live: LiveGraph;
  readonly subscriptions: SubscriptionManager;
  readonly load: Load;
  readonly cache: EntityCache | undefined;
  readonly redis: SharedRedis | undefined;
}

const SECONDS = [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, Infinity];
const MAX_OPERATION_NAMES = 200;
const MAX_OPERATION_NAME_LENGTH = 100;

/** The gateway's Prometheus metrics. The only label that a client chooses is the operation's name, and that is bounded. */
export class Metrics {
  readonly registry = new Registry();
  /** By name, and then by kind and outcome, since the last scrape. */
  readonly #newOperations = new Map<string, Record<string, { ok: number; errors: number }>>();
  readonly #operationSeconds;
  readonly #rejections;
  /** By subgraph and outcome, since the last scrape. */
  readonly #newFetches = new Map<string, Map<string, number>>();
  readonly #fetchSeconds;

  constructor(sources: MetricSources) {
    const registers = [this.registry];
    const operations: Counter = new Counter({
      registers,
      name: 'braid_operations_total',
      help: 'Operations run, by whether the response had errors.',
      labelNames: ['kind', 'name', 'outcome'],
      collect: () => {
        for (const [name, byKind] of this.#newOperations) {
          for (const [kind, counts] of Object.entries(byKind))
            for (const [outcome, count] of Object.entries(counts))
              if (count > 0) operations.inc({ kind, name, outcome }, count);
          this.#newOperations.set(name, {});
        }
      },
    });
    this.#operationSeconds = new Durations(
      this.registry,
      'braid_operation_duration_seconds',
      'Time to the first result.',
      'kind',
    );
    this.#rejections = new Counter({
      registers,
      name: 'braid_rejections_total',
      help: 'Operations rejected, by error code.',
      labelNames: ['code'],
    });
    const fetches: Counter = new Counter({
      registers,
      name: 'braid_subgraph_requests_total',
      help: 'Fetches from subgraphs, shared ones included: ok, errors, or the error code.',
      labelNames: ['subgraph', 'outcome'],
      collect: () => {
        for (const [subgraph, counts] of this.#newFetches)
          for (const [outcome, count] of counts) fetches.inc({ subgraph, outcome }, count);
        this.#newFetches.clear();
      },
    });
    this.#fetchSeconds = new Durations(
      this.registry,
      'braid_subgraph_request_duration_seconds',
      'Time of a fetch, with its retries.',
      'subgraph',
    );
    registerReadings(this.registry, sources);
    collectDefaultMetrics({ register: this.registry });
  }

  operation(kind: string, name = '', hasErrors: boolean, ms: number): void {
    let byKind = this.#newOperations.get(name);
    if (!byKind) {
      const fits = this.#newOperations.size < MAX_OPERATION_NAMES && name.length <= MAX_OPERATION_NAME_LENGTH;
      const label = fits ? name : '(other)';
      this.#newOperations.set(label, (byKind = this.#newOperations.get(label) ?? {}));
    }
    const counts = (byKind[kind] ??= { ok: 0, errors: 0 });
    if (hasErrors) counts.errors++;
    else counts.ok++;
    this.#operationSeconds.observe(kind, ms / 1000);
  }

  rejection(code: string): void {
    this.#rejections.inc({ code });
  }

  fetch(subgraph: string, outcome: string, ms: number): void {
    let counts = this.#newFetches.get(subgraph);
    if (!counts) this.#newFetches.set(subgraph, (counts = new Map()));
    counts.set(outcome, (counts.get(outcome) ?? 0) + 1);
    this.#fetchSeconds.observe(subgraph, ms / 1000);
  }
}

/** A histogram with one label. prom-client's own checks and hashes the labels each time, at 2% of a small request. */
class Durations {
  readonly #series = new Map<string, { sum: number; readonly counts: number[] }>();

  constructor(
    registry: Registry,
    readonly name: string,
    private readonly help: string,
    private readonly label: string,
  ) {
    registry.registerMetric(this as unknown as Metric);
  }

  observe(value: string, seconds: number): void {
    let series = this.#series.get(value);
    if (!series) this.#series.set(value, (series = { sum: 0, counts: SECONDS.map(() => 0) }));
    series.sum += seconds;
    (series.counts[SECONDS.findIndex((bound) => seconds <= bound)] as number)++;
  }

  /** The registry calls this at each scrape. */
  get(): object {
    const { name, help } = this;
    const values = [...this.#series].flatMap(([value, { sum, counts }]) => {
      const labels = { [this.label]: value };
      let total = 0;
      const buckets = SECONDS.map((bound, at) => ({
        metricName: `${name}_bucket`,
        labels: { le: bound === Infinity ? '+Inf' : bound, ...labels },
        value: (total += counts[at] as number),
      }));
      return [
        ...buckets,
        { metricName: `${name}_sum`, labels, value: sum },
        { metricName: `${name}_count`, labels, value: total },
      ];
    });
    return { name, help, type: 'histogram', aggregator: 'sum', values };
  }
}

/** Metrics that are read from where they are kept when they are scraped, and so cost a request nothing. */
function registerReadings(registry: Registry, { live, subscriptions, load, cache, redis }: MetricSources): void {
  type Reading = number | [labels: Record<string, string>, value: number][];
  function reading(name: string, help: string, labelNames: string[], read: () => Reading): void {
    const metric: Counter | Gauge = new (name.endsWith('_total') ? Counter : Gauge)({
      registers: [registry],
      name,
      help,
      labelNames,
      collect,
    });
    function collect(): void {
      const value = read();
      metric.reset();
      for (const [labels, amount] of typeof value === 'number' ? [[{}, value] as const] : value)
        metric.inc(labels, amount);
    }
  }

  const subgraphs = () => [...live.current.subgraphs.values()];
  const cached = (count: 'hits' | 'misses'): Reading =>
    subgraphs().map(({ name }) => [{ subgraph: name }, cache?.countsOf(name)[count] ?? 0]);
  reading('braid_cache_hits_total', 'Root fetches and entities served from the cache.', ['subgraph'], () =>
    cached('hits'),
  );
  reading('braid_cache_misses_total', 'Root fetches and entities that the cache lacked.', ['subgraph'], () =>
    cached('misses'),
  );
  reading(
    'braid_plan_cache_documents',
    'Documents that are prepared.',
    [],
    () => live.current.operations.size.documents,
  );
  reading('braid_plan_cache_bytes', 'Their estimated size.', [], () => live.current.operations.size.bytes);
  reading(
    'braid_plan_cache_misses_total',
    'Documents read anew since the supergraph was loaded.',
    [],
    () => live.current.operations.misses,
  );
  reading('braid_breakers_open', "A subgraph's replicas whose circuit breaker is open.", ['subgraph'], () =>
    subgraphs().map(({ name, replicas }) => [
      { subgraph: name },
      replicas.filter(({ breaker }) => breaker.isOpen).length,
    ]),
  );
  reading('braid_requests_in_flight', 'Operations that are running.', [], () => load.held.requests);
  reading('braid_subscribers', 'Open subscriptions of clients.', [], () => subscriptions.size.subscribers);
  reading('braid_subscription_upstreams', 'Open subscriptions at subgraphs.', [], () => subscriptions.size.upstreams);
  if (!redis) return;
  reading('braid_redis_up', '1 while Redis takes writes and no command is failing.', [], () => Number(redis.isUp));
  reading('braid_redis_errors_total', 'Redis commands and connections that failed.', [], () => redis.errors);
}
