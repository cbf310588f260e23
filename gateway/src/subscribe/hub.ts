import type { Logger } from '@braid/runtime';
import type { GatewayConfig } from '../config/schema.js';
import { asRejection } from '../errors/mask.js';
import { admit, type Admitted } from '../execute/admit.js';
import type { Graph } from '../execute/graph.js';
import type { LiveGraph } from '../execute/live-graph.js';
import type { EventSink } from '../execute/outcome.js';
import type { Channel, GraphQLRequest } from '../execute/request.js';
import { stringifyJson } from '../json/exact.js';
import type { Load } from '../limit/load.js';
import { GATEWAY_STOPPING, schemaChanged, TOKEN_EXPIRED } from './endings.js';
import { Feed } from './feed.js';
import { onTokenExpiry } from './token-expiry.js';

const ANY_STREAM: Channel = { method: 'POST', canMutate: false, canDefer: false, canSubscribe: true };

/** All open subscriptions. Where a subgraph allows it, those that it could not tell apart share one feed. */
export class Hub {
  readonly #feeds = new Map<string | symbol, { feed: Feed; request: GraphQLRequest }>();
  #isClosed = false;

  constructor(
    private readonly live: LiveGraph,
    private readonly load: Load,
    private readonly config: GatewayConfig,
    private readonly logger: Logger,
  ) {
    live.onSwap((graph) => this.#feeds.forEach(({ feed, request }) => void this.#carryOver(feed, request, graph)));
  }

  get size(): { upstreams: number; subscribers: number } {
    return { upstreams: this.#feeds.size, subscribers: this.load.held.subscriptions };
  }

  subscribe(request: GraphQLRequest, admitted: Admitted, client: EventSink): void {
    const { caller } = admitted;
    if (caller.hasLeft) return;
    if (this.#isClosed) return client.end(GATEWAY_STOPPING);

    const feed = this.#feedFor(request, admitted);
    const sink: EventSink = {
      next: (result, text) => client.next(result, text),
      end: (errors) => leave() && client.end(errors),
    };
    // A plugin may have swapped the client's token for another, and the stream must outlive neither.
    const tokens = new Set([caller.receivedHeaders.authorization, caller.headers.authorization]);
    const expiries = [...tokens].map((token) => onTokenExpiry(token, () => sink.end(TOKEN_EXPIRED)));
    const leave = (): boolean => {
      const wasThere = feed.sinks.delete(sink);
      if (wasThere) this.load.release('subscriptions');
      for (const cancel of expiries) cancel();
      if (feed.sinks.size === 0) feed.end();
      return wasThere;
    };
    feed.sinks.add(sink);
    this.load.held.subscriptions++;
    caller.onLeave(leave);
  }

  close(): void {
    this.#isClosed = true;
    for (const { feed } of this.#feeds.values()) feed.end(GATEWAY_STOPPING);
  }

  #feedFor(request: GraphQLRequest, admitted: Admitted): Feed {
    const { graph } = admitted;
    const key = this.#mayShare(admitted) ? sharingKey(request, admitted) : Symbol();
    const running = this.#feeds.get(key)?.feed;
    if (running) return running;

    const feed = new Feed(admitted, this.config, this.logger, () => this.#feeds.delete(key));
    feed.follow(admitted);
    this.#feeds.set(key, { feed, request });
    // The supergraph may have been swapped while this one was being planned.
    if (graph !== this.live.current) void this.#carryOver(feed, request, this.live.current);
    return feed;
  }

  /** A subscriber who joins a running stream misses whatever it opened with, so the operator must allow that. */
  #mayShare({ variant }: Admitted): boolean {
    const subgraph = variant.plans?.[0]?.steps[0]?.subgraph;
    return subgraph !== undefined && this.config.subgraphs[subgraph]?.subscriptions?.share === true;
  }

  async #carryOver(feed: Feed, request: GraphQLRequest, graph: Graph): Promise<void> {
    const { caller } = feed.admitted;
    try {
      const admitted = admit(graph, request, ANY_STREAM, caller, this.config);
      const plans = await admitted.variant.plan();
      if (graph !== this.live.current) return;
      if (plans.length > 0) feed.follow(admitted);
      else feed.end(schemaChanged('The subscription is no longer allowed.'));
    } catch (error) {
      feed.end(schemaChanged(asRejection(error, this.logger, caller.requestId).message));
    }
  }
}

function sharingKey(request: GraphQLRequest, { caller, graph, variables }: Admitted): string {
  const headers = [...graph.subgraphs.values()].map(({ headerRules }) => headerRules.down(caller.headers).join('\n'));
  // A plugin may give two users the same `Authorization`, and their identities still decide which fields they get.
  const { identity } = caller;
  return stringifyJson([
    request.query,
    request.operationName,
    variables.given,
    caller.headers.authorization,
    identity && [identity.issuer, identity.subject, ...identity.scopes],
    [...new Set(headers)],
  ]);
}
