import type { Dispatcher } from 'undici';
import type { GatewayConfig } from '../../config/schema.js';
import { Attempt, type Reply } from './attempt.js';
import type { Breaker, RequestKey } from './breaker.js';
import { Fault } from './fault.js';
import type { RetryBudget } from './retry-budget.js';

export interface Replica {
  readonly url: string;
  readonly origin: string;
  readonly path: string;
  readonly breaker: Breaker;
}

/** What a call needs of its subgraph. */
export interface Route {
  readonly dispatcher: Dispatcher;
  readonly slowDispatcher: Dispatcher;
  readonly settings: GatewayConfig['fetch'];
  readonly budget: RetryBudget;
  /** The next replica whose breaker admits a request; `avoid`, which has just failed, only if there is no other. */
  choose(keyOf: () => RequestKey, avoid?: Replica): Replica | undefined;
  replicasToTry(): Replica[];
}

export type Listener = (outcome: Reply | Fault) => void;

const BACKOFF_MS = 50;
/** A gateway that keeps stalling must still give a fetch up in the end. */
const MAX_EXTENSIONS = 3;
const TICK_MS = 50;

/** The total time for which the event loop has been held, in stretches of more than a tick. */
let stalledMs = 0;
let lastTick = performance.now();
setInterval(noteStall, TICK_MS).unref();

function noteStall(): void {
  const now = performance.now();
  if (now - lastTick > 2 * TICK_MS) stalledMs += now - lastTick;
  lastTick = now;
}

/** One fetch from start to end: its attempts, its one deadline, and the requests that wait for it. */
export class Call {
  readonly #listeners: Listener[] = [];
  #interested = 0;
  #attempts = 0;
  #attempt: Attempt | undefined = undefined;
  #replica: Replica | undefined = undefined;
  #deadline: NodeJS.Timeout | undefined = undefined;
  #stalledBefore = 0;
  #extensions = 0;
  #isOver = false;

  constructor(
    private readonly route: Route,
    private readonly headers: string[],
    private readonly body: string,
    private readonly isMutation: boolean,
    /** Called only when a replica is failing, since the key takes a hash. */
    private readonly keyOf: () => RequestKey,
    /** Runs before any listener. */
    private readonly willEnd: () => void,
  ) {}

  join(listener: Listener): void {
    this.#listeners.push(listener);
    this.#interested++;
  }

  /** Gives the call up once nobody waits for it. */
  leave(): void {
    if (--this.#interested === 0) this.#end(new Fault('REQUEST_CANCELLED', 'the client left'));
  }

  start(): void {
    this.route.budget.earn();
    this.#stalledBefore = stalledMs;
    this.#deadline = setTimeout(timeOut, this.route.settings.timeoutMs, this);
    this.#send(undefined);
  }

  timeOut(): void {
    // While the gateway itself stood still, it could neither send the request nor read the response.
    noteStall();
    const stalled = stalledMs - this.#stalledBefore;
    if (stalled > 0 && this.#extensions++ < MAX_EXTENSIONS) {
      this.#stalledBefore = stalledMs;
      this.#deadline = setTimeout(timeOut, Math.min(stalled, this.route.settings.timeoutMs), this);
      return;
    }
    this.#replica?.breaker.failed(this.keyOf());
    this.#end(new Fault('SUBGRAPH_TIMEOUT', `no reply in ${this.route.settings.timeoutMs} ms`));
  }

  #send(earlier: Fault | undefined): void {
    if (this.#isOver) return;
    const { dispatcher, settings } = this.route;
    const replica = this.route.choose(this.keyOf, this.#replica);
    if (!replica) return this.#end(earlier ?? new Fault('SUBGRAPH_CIRCUIT_OPEN', 'the breaker is open', false));

    this.#replica = replica;
    this.#attempts++;
    this.#attempt = new Attempt(settings.maxReplyBytes, (outcome) => this.#settle(replica, outcome));
    const { origin, path } = replica;
    dispatcher.dispatch({ origin, path, method: 'POST', headers: this.headers, body: this.body }, this.#attempt);
  }

  #settle({ breaker }: Replica, outcome: Reply | Fault): void {
    if (!(outcome instanceof Fault) || outcome.code !== 'SUBGRAPH_UNAVAILABLE') {
      breaker.succeeded();
      return this.#end(outcome);
    }
    breaker.failed(this.keyOf(), !outcome.wasSent);

    // A request that never left is no load on the subgraph, and cannot take effect twice.
    const { settings, budget } = this.route;
    const mayRepeat = this.#attempts <= settings.retries && (!outcome.wasSent || (!this.isMutation && budget.spend()));
    if (!mayRepeat) return this.#end(outcome);
    // The first retry is at once: the usual cause is a pooled socket that the subgraph had just closed.
    setTimeout(() => this.#send(outcome), (this.#attempts - 1) * BACKOFF_MS * (0.5 + Math.random()));
  }

  #end(outcome: Reply | Fault): void {
    if (this.#isOver) return;
    this.#isOver = true;
    clearTimeout(this.#deadline);
    this.#attempt?.abandon();
    this.willEnd();
    // A call that has lived long enough to be tenured would otherwise keep its requests' data from an early collection.
    this.#attempt = undefined;
    for (const listener of this.#listeners.splice(0)) listener(outcome);
  }
}

function timeOut(call: Call): void {
  call.timeOut();
}
