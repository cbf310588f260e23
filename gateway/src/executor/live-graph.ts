import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from '@braid/runtime';
import type { EntityCache } from '../cache/entity-cache.js';
import type { GatewayConfig } from '../config/schema.js';
import { PlanCache } from '../planner/plan-cache.js';
import type { SubgraphClient } from '../subgraph/client.js';
import type { SubgraphPool } from '../subgraph/pool.js';
import { GatewayLifeCycle } from '../supergraph/life-cycle.js';
import type { SupergraphSource } from '../supergraph/source.js';
import { loadSupergraph, type LoadOptions, type Supergraph } from '../supergraph/supergraph.js';
import type { DataSources } from './data-sources.js';

/** One version of the supergraph, ready to serve. A request ends on the version that it began with. */
export interface Graph {
  readonly supergraph: Supergraph;
  readonly operations: PlanCache;
  readonly subgraphs: ReadonlyMap<string, SubgraphClient>;
  readonly cache: EntityCache | undefined;
  /** Set if the user gave `buildService`. */
  readonly dataSources?: DataSources;
}

export interface LiveGraphParts {
  readonly source: SupergraphSource;
  readonly subgraphs: SubgraphPool;
  readonly cache: Graph['cache'];
  readonly dataSourcesOf?: (supergraph: Supergraph) => DataSources;
  readonly config: GatewayConfig;
  readonly logger: Logger;
}

/** The version of the supergraph that new requests get. It follows its source, and keeps the last good version. */
export class LiveGraph {
  readonly #listeners = new Set<(graph: Graph) => void>();
  #stopLifeCycle: (() => Promise<void>) | undefined;
  /** The last swap that was begun. */
  #swapping: Promise<void> = Promise.resolve();

  private constructor(
    public current: Graph,
    private readonly parts: LiveGraphParts,
    private readonly stopped: AbortController,
  ) {}

  static async open(parts: LiveGraphParts): Promise<LiveGraph> {
    const stopped = new AbortController();
    const { sdl, graph } = await firstVersion(parts, stopped.signal).catch((error: unknown) => {
      // A source may hold a thread or connections until then.
      stopped.abort();
      throw error;
    });
    const live = new LiveGraph(graph, parts, stopped);
    await parts.source.accepted?.(sdl);

    const names = live.current.supergraph.subgraphs.map(({ name }) => name);
    const unknown = Object.keys(parts.config.subgraphs).filter((name) => !names.includes(name));
    if (unknown.length > 0)
      parts.logger.warn({ unknown, names }, 'the config names subgraphs that the supergraph does not have');
    await live.#startLifeCycle(sdl);
    return live;
  }

  onSwap(listener: (graph: Graph) => void): () => void {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }

  async close(): Promise<void> {
    this.stopped.abort();
    await this.#stopLifeCycle?.();
  }

  /** Presents the source to Apollo's gateway as a supergraph manager. */
  async #startLifeCycle(first: string): Promise<void> {
    let seen = first;
    this.#stopLifeCycle = await GatewayLifeCycle.run(
      {
        initialize: async ({ update }) => {
          const following = this.#follow(update);
          return { supergraphSdl: first, cleanup: () => following };
        },
      },
      (sdl) => {
        this.#swapping = sdl === seen ? Promise.resolve() : this.#swap((seen = sdl));
      },
    );
  }

  async #follow(update: (sdl: string) => void): Promise<void> {
    const { source, logger, config } = this.parts;
    const { signal } = this.stopped;
    let lastComplaint: string | undefined;

    while (source.changed && !signal.aborted) {
      try {
        await source.changed(signal);
        const sdl = await source.read(signal);
        lastComplaint = undefined;
        update(sdl);
        await this.#swapping;
      } catch (error) {
        const reason = (error as Error).message;
        if (!signal.aborted && reason !== lastComplaint) logger.error({ reason }, 'keeping the last good supergraph');
        lastComplaint = reason;
        await sleep(Math.min(config.pollMs, 250), undefined, { signal }).catch(() => {});
      }
    }
  }

  async #swap(sdl: string): Promise<void> {
    const next = await build(sdl, this.parts, { inBackground: true });
    const previous = this.current;
    await next.operations.warmUp(previous.operations);
    this.current = next;
    for (const listener of this.#listeners) listener(next);
    this.parts.logger.info({ supergraph: next.supergraph.id.slice(0, 12) }, 'serving a new supergraph');
    await this.parts.source.accepted?.(sdl);
  }
}

async function firstVersion(parts: LiveGraphParts, signal: AbortSignal): Promise<{ sdl: string; graph: Graph }> {
  try {
    const sdl = await parts.source.read(signal);
    return { sdl, graph: await build(sdl, parts) };
  } catch (error) {
    const sdl = await parts.source.lastGood?.();
    if (sdl === undefined) throw error;
    parts.logger.error({ reason: (error as Error).message }, 'starting on the last good supergraph');
    return { sdl, graph: await build(sdl, parts) };
  }
}

async function build(
  sdl: string,
  { source, subgraphs: pool, cache, dataSourcesOf, config }: LiveGraphParts,
  options?: LoadOptions,
): Promise<Graph> {
  const supergraph = await loadSupergraph(sdl, source.origin, options);
  const dataSources = dataSourcesOf?.(supergraph);
  const subgraphs = dataSources?.subgraphs ?? pool.of(supergraph);
  return { supergraph, operations: new PlanCache(supergraph, config), subgraphs, cache, dataSources };
}
