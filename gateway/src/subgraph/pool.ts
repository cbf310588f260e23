import { ConfigError } from '@braid/runtime';
import { LRUCache } from 'lru-cache';
import { Agent } from 'undici';
import type { GatewayConfig } from '../config/schema.js';
import type { Supergraph } from '../supergraph/supergraph.js';
import { SubgraphClient } from './client.js';

// Below Node's default of five seconds, so that we close an idle socket before the subgraph does. A subgraph that
// announces a longer time is believed, less a margin.
const IDLE_MS = 4000;
const MAX_CHOSEN_URLS = 1000;

/** The connections to all subgraphs. They outlive any one version of the supergraph. */
export class SubgraphPool {
  readonly #agent: Agent;
  readonly #slowAgent: Agent;
  #known = new Map<string, SubgraphClient>();
  readonly #chosen = new LRUCache<string, SubgraphClient>({ max: MAX_CHOSEN_URLS });

  constructor(private readonly config: GatewayConfig) {
    // Each call has one deadline of its own, so undici's timers would only be a cost.
    const options = {
      connections: config.fetch.connections,
      keepAliveTimeout: IDLE_MS,
      headersTimeout: 0,
      bodyTimeout: 0,
    };
    this.#agent = new Agent(options);
    this.#slowAgent = new Agent(options);
  }

  /** The subgraphs of a supergraph, by name. One whose URLs are unchanged keeps its breakers. */
  of(
    supergraph: Supergraph,
    urlsOfDataSources?: ReadonlyMap<string, readonly string[]>,
  ): ReadonlyMap<string, SubgraphClient> {
    const subgraphs = supergraph.subgraphs.map(({ name, url }): [string, SubgraphClient] => {
      const urls = urlsOfDataSources?.get(name) ?? [this.config.subgraphs[name]?.url ?? url].flat();
      if (!urls.every((each) => /^https?:\/\//i.test(each) && URL.canParse(each))) {
        throw new ConfigError(
          `The subgraph "${name}" has the URL "${url}", which is not an HTTP URL. Set subgraphs.${name}.url, or compose again.`,
        );
      }
      const known = this.#known.get(name);
      const isSame = known?.replicas.map((replica) => replica.url).join() === urls.join();
      return [name, isSame ? known : this.#connect(name, urls)];
    });
    return (this.#known = new Map(subgraphs));
  }

  /** The client for a URL that a data source chose for one request. */
  at(name: string, url: string): SubgraphClient {
    const key = `${name}\n${url}`;
    let client = this.#chosen.get(key);
    if (!client) this.#chosen.set(key, (client = this.#connect(name, [url])));
    return client;
  }

  async close(): Promise<void> {
    await Promise.all([this.#agent.destroy(), this.#slowAgent.destroy()]);
  }

  #connect(name: string, urls: readonly string[]): SubgraphClient {
    return new SubgraphClient(name, urls, this.#agent, this.#slowAgent, this.config, () => this.#didWrite());
  }

  // A query that is in flight may have read before the write, and the writer's next query must not be given its response.
  #didWrite(): void {
    for (const subgraph of this.#known.values()) subgraph.stopSharing();
    for (const subgraph of this.#chosen.values()) subgraph.stopSharing();
  }
}
