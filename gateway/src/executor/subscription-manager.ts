import type { Logger } from '@braid/runtime';
import type { GatewayConfig } from '../config/schema.js';
import { stringifyJson } from '../json.js';
import type { GraphQLRequest, TransportCapabilities } from '../request/context.js';
import { toRequestError } from '../request/errors.js';
import type { Load } from '../request/overload.js';
import { admit, type Admitted } from './admit.js';
import type { Graph, LiveGraph } from './live-graph.js';
import type { EventSink } from './outcome.js';
import { GATEWAY_STOPPING, schemaChanged, TOKEN_EXPIRED } from './subscription-errors.js';
import { UpstreamSubscription } from './upstream-subscription.js';

const ANY_STREAM: TransportCapabilities = { method: 'POST', canMutate: false, canDefer: false, canSubscribe: true };

/** All open subscriptions. Where a subgraph allows it, those that it could not tell apart share one upstream. */
export class SubscriptionManager {
  readonly #upstreams = new Map<string | symbol, { upstream: UpstreamSubscription; request: GraphQLRequest }>();
  #isClosed = false;

  constructor(
    private readonly live: LiveGraph,
    private readonly load: Load,
    private readonly config: GatewayConfig,
    private readonly logger: Logger,
  ) {
    live.onSwap((graph) =>
      this.#upstreams.forEach(({ upstream, request }) => void this.#carryOver(upstream, request, graph)),
    );
  }

  get size(): { upstreams: number; subscribers: number } {
    return { upstreams: this.#upstreams.size, subscribers: this.load.held.subscriptions };
  }

  subscribe(request: GraphQLRequest, admitted: Admitted, client: EventSink): void {
    const { requestContext } = admitted;
    if (requestContext.cancellation.isCancelled) return;
    if (this.#isClosed) return client.end(GATEWAY_STOPPING);

    const upstream = this.#upstreamFor(request, admitted);
    const sink: EventSink = {
      next: (result, text) => client.next(result, text),
      end: (errors) => leave() && client.end(errors),
    };
    // A plugin may have swapped the client's token for another, and the stream must outlive neither.
    const tokens = new Set([
      requestContext.client.receivedHeaders.authorization,
      requestContext.client.headers.authorization,
    ]);
    const expiries = [...tokens].map((token) => onTokenExpiry(token, () => sink.end(TOKEN_EXPIRED)));
    const leave = (): boolean => {
      const wasThere = upstream.sinks.delete(sink);
      if (wasThere) this.load.release('subscriptions');
      for (const cancel of expiries) cancel();
      if (upstream.sinks.size === 0) upstream.end();
      return wasThere;
    };
    upstream.sinks.add(sink);
    this.load.held.subscriptions++;
    requestContext.cancellation.onCancel(leave);
  }

  close(): void {
    this.#isClosed = true;
    for (const { upstream } of this.#upstreams.values()) upstream.end(GATEWAY_STOPPING);
  }

  #upstreamFor(request: GraphQLRequest, admitted: Admitted): UpstreamSubscription {
    const { graph } = admitted;
    const key = this.#mayShare(admitted) ? sharingKey(request, admitted) : Symbol();
    const running = this.#upstreams.get(key)?.upstream;
    if (running) return running;

    const upstream = new UpstreamSubscription(admitted, this.config, this.logger, () => this.#upstreams.delete(key));
    upstream.follow(admitted);
    this.#upstreams.set(key, { upstream, request });
    // The supergraph may have been swapped while this one was being planned.
    if (graph !== this.live.current) void this.#carryOver(upstream, request, this.live.current);
    return upstream;
  }

  /** A subscriber who joins a running stream misses whatever it opened with, so the operator must allow that. */
  #mayShare({ variant, opening }: Admitted): boolean {
    if (opening && !opening.isShareable) return false;
    const subgraph = variant.plans?.[0]?.steps[0]?.subgraph;
    return subgraph !== undefined && this.config.subgraphs[subgraph]?.subscriptions?.share === true;
  }

  async #carryOver(upstream: UpstreamSubscription, request: GraphQLRequest, graph: Graph): Promise<void> {
    const { requestContext } = upstream.admitted;
    try {
      const admitted = admit(graph, request, ANY_STREAM, requestContext, this.config);
      const plans = await admitted.variant.plan();
      const opening = plans.length > 0 ? await graph.dataSources?.open(admitted) : undefined;
      if (graph !== this.live.current) return;
      if (plans.length === 0) upstream.end(schemaChanged('The subscription is no longer allowed.'));
      else if (opening && 'errors' in opening) upstream.end(opening.errors);
      // The new plan would run a hook with one subscriber's context for all of them.
      else if (this.#mayShare(upstream.admitted) && opening?.isShareable === false)
        upstream.end(schemaChanged('The subscription can no longer be shared.'));
      else upstream.follow({ ...admitted, opening });
    } catch (error) {
      upstream.end(schemaChanged(toRequestError(error, this.logger, requestContext.requestId).message));
    }
  }
}

function sharingKey(request: GraphQLRequest, { requestContext, graph, variables, opening }: Admitted): string {
  const headers = [...graph.subgraphs.values()].map(({ headerRules }) =>
    headerRules.forwarded(requestContext.client.headers, requestContext.client.identity).join('\n'),
  );
  // A plugin may give two users the same `Authorization`, and their identities still decide which fields they get.
  const { identity } = requestContext.client;
  return stringifyJson([
    request.query,
    request.operationName,
    variables.given,
    requestContext.client.headers.authorization,
    identity && [identity.issuer, identity.subject, ...identity.scopes],
    requestContext.client.grantedPolicies,
    [...new Set(headers)],
    opening && [opening.url, opening.headers, opening.body],
  ]);
}

const MAX_TIMER_MS = 2 ** 31 - 1;

/**
 * Calls `expire` when the bearer JWT in an `Authorization` header runs out, and returns the function that cancels
 * that. The token is not verified here: a false `exp` can only end its own stream, and the subgraph checks the rest.
 */
export function onTokenExpiry(authorization: string | undefined, expire: () => void): () => void {
  const payload = /^bearer +[\w-]+\.([\w-]+)\./i.exec(authorization ?? '')?.[1];
  let expiresAt = NaN;
  try {
    if (payload) expiresAt = (JSON.parse(Buffer.from(payload, 'base64url').toString()) as { exp: number }).exp * 1000;
  } catch {
    // An opaque token may look like a JWT.
  }

  let timer: NodeJS.Timeout | undefined;
  const wait = (): void => {
    const left = expiresAt - Date.now();
    timer = setTimeout(left > MAX_TIMER_MS ? wait : expire, Math.max(0, Math.min(left, MAX_TIMER_MS)));
  };
  if (Number.isFinite(expiresAt)) wait();
  return () => clearTimeout(timer);
}
