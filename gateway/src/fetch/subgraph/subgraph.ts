import type { Dispatcher } from 'undici';
import type { GatewayConfig } from '../../config/schema.js';
import type { Caller } from '../../identify/caller.js';
import { Breaker } from './breaker.js';
import { Call, type Listener, type Replica, type Route } from './call.js';
import { Fault } from './fault.js';
import { HeaderRules } from './header-rules.js';
import { RetryBudget } from './retry-budget.js';

/** A `fresh` query must see every write so far, so it joins no request that began before it. */
export type Intent = 'query' | 'fresh' | 'mutation';

const ACCEPT = 'application/graphql-response+json, application/json';

/** The way to one subgraph. */
export class Subgraph implements Route {
  readonly settings: GatewayConfig['fetch'];
  readonly budget: RetryBudget;
  readonly headerRules: HeaderRules;
  readonly replicas: readonly Replica[];
  readonly #shares: boolean;
  readonly #inFlight = new Map<string, Call>();
  #turn = 0;

  constructor(
    readonly name: string,
    urls: readonly string[],
    readonly dispatcher: Dispatcher,
    config: GatewayConfig,
    private readonly didWrite: () => void,
  ) {
    this.settings = { ...config.fetch, timeoutMs: config.subgraphs[name]?.timeoutMs ?? config.fetch.timeoutMs };
    this.budget = new RetryBudget(config.fetch.retryRatio);
    this.headerRules = new HeaderRules(config, name);
    this.replicas = urls.map((url) => {
      const { origin, pathname, search } = new URL(url);
      return { url, origin, path: pathname + search, breaker: new Breaker(config.fetch.breaker) };
    });
    // A cookie in a shared reply would give two strangers one session.
    this.#shares = config.fetch.shareInFlight && !this.headerRules.returns('set-cookie');
  }

  /** Calls `listener` once, with the reply or with why there is none. */
  fetch(body: string, intent: Intent, caller: Caller, listener: Listener): void {
    const isMutation = intent === 'mutation';
    if (caller.hasLeft && !isMutation) return listener(new Fault('REQUEST_CANCELLED', 'the client left', false));

    const headers = this.headerRules.down(caller.headers);
    // Two callers may be shown different data, so the key holds every header that tells them apart.
    const key =
      intent === 'query' && this.#shares ? (headers.length > 0 ? `${headers.join('\n')}\n${body}` : body) : undefined;
    const running = key === undefined ? undefined : this.#inFlight.get(key);
    const call = running ?? this.#open(headers, body, isMutation, key, caller);
    call.join(listener);
    if (!isMutation) caller.onLeave(() => call.leave());
    if (!running) call.start();
  }

  choose(avoid?: Replica): Replica | undefined {
    const { replicas } = this;
    for (let tries = 0; tries < replicas.length; tries++) {
      const replica = replicas[(this.#turn = (this.#turn + 1) % replicas.length)];
      if (replica !== avoid && replica?.breaker.admits()) return replica;
    }
    return avoid?.breaker.admits() ? avoid : undefined;
  }

  /** Keeps later queries from joining those that are in flight. */
  stopSharing(): void {
    this.#inFlight.clear();
  }

  #open(headers: string[], body: string, isMutation: boolean, key: string | undefined, caller: Caller): Call {
    headers.push('content-type', 'application/json', 'accept', ACCEPT, 'x-request-id', caller.requestId);
    const call: Call = new Call(this, headers, body, isMutation, () => {
      if (isMutation) this.didWrite();
      else if (key !== undefined && this.#inFlight.get(key) === call) this.#inFlight.delete(key);
    });
    if (key !== undefined) this.#inFlight.set(key, call);
    return call;
  }
}
