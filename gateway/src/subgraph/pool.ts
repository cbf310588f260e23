import { ConfigError } from '@braid/runtime';
import { LRUCache } from 'lru-cache';
import type { GatewayConfig } from '../config/schema.js';
import type { Supergraph } from '../supergraph/supergraph.js';
import { SubgraphClient } from './client.js';
import { checkClaimHeaders } from './header-rules.js';
import { Network } from './network.js';

const MAX_CHOSEN_URLS = 1000;

/** The connections to all subgraphs. They outlive any one version of the supergraph. */
export class SubgraphPool {
  readonly #network: Network;
  /** For the subgraphs that have certificates or a proxy of their own. */
  readonly #ownNetworks = new Map<string, Network>();
  #known = new Map<string, SubgraphClient>();
  readonly #chosen = new LRUCache<string, SubgraphClient>({ max: MAX_CHOSEN_URLS });

  constructor(
    private readonly config: GatewayConfig,
    env = process.env,
  ) {
    checkClaimHeaders(config);
    this.#network = new Network(config, undefined, env);
    for (const [name, { tls, proxy }] of Object.entries(config.subgraphs))
      if (tls || proxy) this.#ownNetworks.set(name, new Network(config, name, env));
  }

  /** The subgraphs of a supergraph, by name. One whose URLs are unchanged keeps its breakers. */
  of(
    supergraph: Supergraph,
    urlsOfDataSources?: ReadonlyMap<string, readonly string[]>,
  ): ReadonlyMap<string, SubgraphClient> {
    const subgraphs = supergraph.subgraphs.map(({ name, url }): [string, SubgraphClient] => {
      const urls = urlsOfDataSources?.get(name) ?? [this.config.subgraphs[name]?.url ?? url].flat();
      if (!urls.every((each) => /^https?:\/\//i.test(each) && URL.canParse(each))) {
        const shown = url.replace(/^(\w+:\/\/)?.*@/s, '$1');
        throw new ConfigError(
          `The subgraph "${name}" has the URL "${shown}", which is not an HTTP URL. Set subgraphs.${name}.url, or compose again.`,
        );
      }
      const known = this.#known.get(name);
      return [name, known?.hasUrls(urls) ? known : this.#connect(name, urls)];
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
    await Promise.all([this.#network, ...this.#ownNetworks.values()].map((network) => network.close()));
  }

  #connect(name: string, urls: readonly string[]): SubgraphClient {
    const network = this.#ownNetworks.get(name) ?? this.#network;
    return new SubgraphClient(name, urls, network, this.config, () => this.#didWrite());
  }

  // A query that is in flight may have read before the write, and the writer's next query must not be given its response.
  #didWrite(): void {
    for (const subgraph of this.#known.values()) subgraph.stopSharing();
    for (const subgraph of this.#chosen.values()) subgraph.stopSharing();
  }
}
