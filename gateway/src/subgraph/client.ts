import { hash, randomUUID } from 'node:crypto';
import { ConfigError, splitCredentials } from '@braid/runtime';
import type { Dispatcher } from 'undici';
import type { GatewayConfig } from '../config/schema.js';
import { networkOf } from '../request/client-address.js';
import type { RequestContext } from '../request/context.js';
import {
  Attempt,
  Call,
  RetryBudget,
  type CallTarget,
  type Listener,
  type Replica,
  type SubgraphResponse,
} from './call.js';
import { CircuitBreaker, type Liveness, type RequestKey } from './circuit-breaker.js';
import { HeaderRules, patternOf } from './header-rules.js';
import type { Network } from './network.js';
import { multipartBody, sendUpload } from './send-upload.js';
import { SubgraphError } from './subgraph-error.js';
import { Subscriber } from './subscriber.js';

/** Which request in flight a query may join: any, none, or one that began at the same stamp of the cache. */
export type Freshness = 'any' | 'fresh' | { readonly since: string };

export interface SubgraphRequest {
  readonly body: string;
  readonly requestContext: RequestContext;
  readonly traceparent: string | undefined;
  /** What a data source made of the forwarded headers, as alternating names in lower case and values. */
  readonly headers?: readonly string[];
}

/** Which of a subgraph's `extensions` reach the client, and what happens when several fetches have the same one. */
export interface ExtensionRules {
  readonly names: RegExp;
  readonly merge: GatewayConfig['extensions']['merge'];
}

const ACCEPT = 'application/graphql-response+json, application/json';
const JSON_BODY = ['content-type', 'application/json'];
const MIN_CALLS_PER_MAP = 16;
const PROBE = JSON.stringify({ query: '{__typename}' });

/** The HTTP client for one subgraph: its replicas, header rules and de-duplication. */
export class SubgraphClient implements CallTarget {
  readonly settings: GatewayConfig['fetch'];
  readonly budget: RetryBudget;
  readonly headerRules: HeaderRules;
  readonly replicas: readonly Replica[];
  readonly dispatcher: Dispatcher;
  readonly slowDispatcher: Dispatcher;
  readonly subscriber: Subscriber;
  readonly extensionRules: ExtensionRules | undefined;
  /** Set when errors are masked: the codes of those that are still shown whole. */
  readonly unmaskedCodes: ReadonlySet<unknown> | undefined;
  readonly #urls: string;
  readonly #uploadHeaders: readonly string[];
  readonly #jsonHeaders: readonly string[];
  readonly #shares: boolean;
  #inFlight = new Map<string, Call>();
  #endedSinceRenewal = 0;
  #turn = 0;

  constructor(
    readonly name: string,
    urls: readonly string[],
    readonly network: Network,
    config: GatewayConfig,
    private readonly didWrite: () => void,
  ) {
    const own = config.subgraphs[name];
    this.settings = {
      ...config.fetch,
      timeoutMs: own?.timeoutMs ?? config.fetch.timeoutMs,
      compression: { ...config.fetch.compression, ...own?.compression },
    };
    this.budget = new RetryBudget(config.fetch.retryRatio);
    this.dispatcher = network.dispatcher;
    this.slowDispatcher = network.slowDispatcher;
    this.subscriber = new Subscriber(this, config);
    this.#urls = urls.join();
    this.#uploadHeaders = this.settings.compression.responses ? ['accept-encoding', 'br, gzip'] : [];
    this.#jsonHeaders = [...JSON_BODY, ...this.#uploadHeaders];

    const addresses = urls.map((url) => splitCredentials(url));
    if (new Set(addresses.map(({ authorization }) => authorization)).size > 1)
      throw new ConfigError(`The URLs in subgraphs.${name}.url differ in their user or password. Give all the same.`);
    this.headerRules = new HeaderRules(config, name, addresses[0]?.authorization);
    this.replicas = addresses.map(({ url: { href, origin, pathname, search } }) => {
      const breaker = new CircuitBreaker(config.fetch.breaker, (report) => this.#probe(replica, report));
      const replica: Replica = { url: href, origin, path: pathname + search, isPathKnown: false, breaker };
      return replica;
    });

    const names = patternOf([...config.extensions.return, ...(own?.extensions?.return ?? [])]);
    this.extensionRules = names && { names, merge: config.extensions.merge };
    const errors = { ...config.errors, ...own?.errors };
    this.unmaskedCodes = errors.mask ? new Set(errors.unmaskedCodes) : undefined;
    // A header that is passed up may be a session, and a shared response would give it to two different clients.
    this.#shares = config.fetch.shareInFlight && !this.headerRules.returnsAny;
  }

  hasUrls(urls: readonly string[]): boolean {
    return urls.join() === this.#urls;
  }

  /** Calls `listener` once, with the response or with why there is none. */
  query(request: SubgraphRequest, freshness: Freshness, listener: Listener): void {
    const { body, requestContext } = request;
    if (requestContext.cancellation.isCancelled)
      return listener(new SubgraphError('REQUEST_CANCELLED', 'the client left', false));

    const headers = this.#headersOf(request);
    // Two clients may be shown different data, so the key holds every header that tells them apart.
    let key: string | undefined;
    if (this.#shares && freshness !== 'fresh')
      key = `${freshness === 'any' ? '' : freshness.since}\n${headers.join('\n')}\n${body}`;
    const running = key === undefined ? undefined : this.#inFlight.get(key);
    const call: Call =
      running ??
      new Call(this, withOwnHeaders(headers, request, this.#jsonHeaders), body, false, this.#keyOf(request), () => {
        if (key !== undefined && this.#inFlight.get(key) === call) this.#forget(key);
      });

    call.join(this.headerRules.returnsAny ? (outcome) => listener(this.#keptFromCaches(outcome)) : listener);
    requestContext.cancellation.onCancel(() => call.leave());
    if (running) return;
    if (key !== undefined) this.#inFlight.set(key, call);
    call.start();
  }

  /** A mutation is never shared, never sent twice, and goes on when its client leaves. */
  mutate(request: SubgraphRequest, listener: Listener): void {
    const { body, requestContext } = request;
    const headers = this.#headersOf(request);
    if (requestContext.uploads && body.includes(requestContext.uploads.mark)) {
      return sendUpload(
        this,
        withOwnHeaders(headers, request, this.#uploadHeaders),
        multipartBody(body, requestContext.uploads),
        (outcome) => {
          this.didWrite();
          listener(outcome);
        },
      );
    }
    const call = new Call(
      this,
      withOwnHeaders(headers, request, this.#jsonHeaders),
      body,
      true,
      this.#keyOf(request),
      this.didWrite,
    );
    call.join(listener);
    call.start();
  }

  choose(keyOf: () => RequestKey, avoid?: Replica): Replica | undefined {
    const { replicas } = this;
    for (let tries = 0; tries < replicas.length; tries++) {
      const replica = replicas[(this.#turn = (this.#turn + 1) % replicas.length)] as Replica;
      if (replica !== avoid && admits(replica, keyOf)) return replica;
    }
    // In a rolling restart one replica leaves as soon as another is back, before that one's next trial.
    const returning =
      avoid?.breaker.wasUnreachable && replicas.find((each) => each !== avoid && each.breaker.wasUnreachable);
    if (returning) return returning;
    if (avoid && admits(avoid, keyOf)) return avoid;
    return this.replicasToTry().find(({ breaker }) => breaker.admitsAsLastResort(keyOf()));
  }

  /** For a request that will not report to a breaker, and so must not use up a trial. Healthy replicas come first. */
  replicasToTry(): [Replica, ...Replica[]] {
    const first = Math.floor(Math.random() * this.replicas.length);
    const turned = [...this.replicas.slice(first), ...this.replicas.slice(0, first)];
    return turned.sort((a, b) => Number(a.breaker.isOpen) - Number(b.breaker.isOpen)) as [Replica, ...Replica[]];
  }

  /** Keeps later queries from joining those that are in flight. */
  stopSharing(): void {
    this.#inFlight.clear();
  }

  /**
   * When V8 tidies a map, the old table keeps its entries and points to the new one. Once a table is in the old
   * generation, all that follow it survive minor collections, with every request that they held. That halved the
   * gateway's speed, so the map is replaced before it has made a long chain.
   */
  #forget(key: string): void {
    this.#inFlight.delete(key);
    if (++this.#endedSinceRenewal < Math.max(MIN_CALLS_PER_MAP, this.#inFlight.size)) return;
    this.#endedSinceRenewal = 0;
    this.#inFlight = new Map(this.#inFlight);
  }

  /** A response with a header that is passed up belongs to one client, whatever its `Cache-Control` allows. */
  #keptFromCaches(outcome: SubgraphResponse | SubgraphError): SubgraphResponse | SubgraphError {
    if (outcome instanceof SubgraphError) return outcome;
    const { headers } = outcome;
    const control = headers['cache-control'];
    if (control === undefined || !Object.keys(headers).some((name) => this.headerRules.returns(name))) return outcome;
    return { ...outcome, headers: { ...headers, 'cache-control': `private, ${control}` } };
  }

  #headersOf({ headers, requestContext: { client } }: SubgraphRequest): string[] {
    return headers?.slice() ?? this.headerRules.forwarded(client.headers, client.identity);
  }

  #keyOf(request: SubgraphRequest): () => RequestKey {
    const { body, requestContext } = request;
    let key: RequestKey | undefined;
    return () => {
      if (key) return key;
      const { identity, address } = requestContext.client;
      const client = identity?.subject === undefined ? networkOf(address) : `${identity.issuer} ${identity.subject}`;
      const sent = this.#headersOf(request);
      const hasOwn = sent.length > this.headerRules.forwarded({}).length;
      return (key = { client, headers: hasOwn ? hashOf(sent) : undefined, request: hashOf([client, ...sent, body]) });
    };
  }

  /** The probe has no client's headers, and avoids the pool for queries, which one client's slow requests can fill. */
  #probe({ origin, path }: Replica, report: (liveness: Liveness) => void): void {
    const attempt: Attempt = new Attempt(this.settings.maxReplyBytes, (outcome) => {
      clearTimeout(deadline);
      if (outcome instanceof SubgraphError) report(attempt.status === 500 ? 'throws' : 'down');
      else report('answers');
    });
    const deadline = setTimeout(() => {
      attempt.abandon();
      report('down');
    }, this.settings.timeoutMs).unref();
    const headers = [...this.headerRules.forwarded({}), 'accept', ACCEPT, 'x-request-id', randomUUID(), ...JSON_BODY];
    this.slowDispatcher.dispatch({ origin, path, method: 'POST', headers, body: PROBE }, attempt);
  }
}

function hashOf(lines: readonly string[]): string {
  return hash('sha256', lines.join('\n'), 'base64url');
}

function admits({ breaker }: Replica, keyOf: () => RequestKey): boolean {
  return !breaker.isTripped || breaker.admits(keyOf());
}

function withOwnHeaders(
  headers: string[],
  { requestContext, traceparent, headers: chosen }: SubgraphRequest,
  more: readonly string[],
): string[] {
  const own = ['accept', ACCEPT, 'x-request-id', requestContext.requestId, ...more];
  for (let at = 0; at < own.length; at += 2) {
    // A data source's header of the same name wins. A request that Apollo Server received has no id.
    const isLeftOut = own[at + 1] === '' || chosen?.some((name, place) => place % 2 === 0 && name === own[at]);
    if (!isLeftOut) headers.push(own[at] as string, own[at + 1] as string);
  }
  if (traceparent === undefined) return headers;

  // The gateway's trace headers replace forwarded ones. A subgraph that gets two `traceparent`s starts a new trace.
  for (let at = headers.length - 2; at >= 0; at -= 2) {
    if (headers[at] === 'traceparent' || headers[at] === 'tracestate') headers.splice(at, 2);
  }
  headers.push('traceparent', traceparent);
  if (requestContext.trace.tracestate !== undefined) headers.push('tracestate', requestContext.trace.tracestate);
  return headers;
}
