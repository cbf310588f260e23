import type { IncomingHttpHeaders } from 'node:http';
import { UNREAD_HEADER } from '@braid/runtime';
import type { Dispatcher } from 'undici';
import type { GatewayConfig } from '../config/schema.js';
import type { CircuitBreaker, RequestKey } from './circuit-breaker.js';
import { compress, decompress } from './compression.js';
import { describeRedirect, isLasting, isRedirect, MAX_REDIRECTS, redirectedPath } from './redirect.js';
import { SubgraphError } from './subgraph-error.js';

export interface Replica {
  /** As configured, less any user and password. */
  readonly url: string;
  readonly origin: string;
  /** It follows a redirect that lasts. */
  path: string;
  /** Whether the last response at `path` was not a redirect. */
  isPathKnown: boolean;
  readonly breaker: CircuitBreaker;
}

/** What a call needs of its subgraph. */
export interface CallTarget {
  readonly dispatcher: Dispatcher;
  readonly slowDispatcher: Dispatcher;
  readonly settings: GatewayConfig['fetch'];
  readonly budget: RetryBudget;
  /** The next replica whose breaker admits a request; `avoid`, which has just failed, only if there is no other. */
  choose(keyOf: () => RequestKey, avoid?: Replica): Replica | undefined;
  replicasToTry(): [Replica, ...Replica[]];
}

export type Listener = (outcome: SubgraphResponse | SubgraphError) => void;

const BACKOFF_MS = 50;
/** A gateway that keeps stalling must still give a fetch up in the end. */
const MAX_EXTENSIONS = 3;
const TICK_MS = 50;

/** The total time for which the event loop has been blocked, in stretches of more than a tick. */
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
    private readonly target: CallTarget,
    private readonly headers: string[],
    private body: string | Buffer,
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
    if (--this.#interested === 0) this.#end(new SubgraphError('REQUEST_CANCELLED', 'the client left'));
  }

  start(): void {
    this.target.budget.earn();
    this.#stalledBefore = stalledMs;
    this.#deadline = setTimeout(timeOut, this.target.settings.timeoutMs, this);
    const { requests, minBytes } = this.target.settings.compression;
    if (requests === 'none' || this.body.length < minBytes) return this.#send(undefined);
    compress(this.body as string, requests)
      .then((body) => {
        this.body = body;
        this.headers.push('content-encoding', requests);
        this.#send(undefined);
      })
      .catch((error: Error) => this.#end(new SubgraphError('SUBGRAPH_UNAVAILABLE', error.message, false)));
  }

  timeOut(): void {
    // While the gateway itself stood still, it could neither send the request nor read the response.
    noteStall();
    const stalled = stalledMs - this.#stalledBefore;
    if (stalled > 0 && this.#extensions++ < MAX_EXTENSIONS) {
      this.#stalledBefore = stalledMs;
      this.#deadline = setTimeout(timeOut, Math.min(stalled, this.target.settings.timeoutMs), this);
      return;
    }
    this.#replica?.breaker.failed(this.keyOf());
    this.#end(new SubgraphError('SUBGRAPH_TIMEOUT', `no response in ${this.target.settings.timeoutMs} ms`));
  }

  #send(earlier: SubgraphError | undefined): void {
    if (this.#isOver) return;
    const replica = this.target.choose(this.keyOf, this.#replica);
    if (!replica) return this.#end(earlier ?? new SubgraphError('SUBGRAPH_CIRCUIT_OPEN', 'the breaker is open', false));

    this.#replica = replica;
    this.#attempts++;
    this.#sendTo(replica, replica.path, 0);
  }

  #sendTo(replica: Replica, path: string, redirects: number): void {
    const { dispatcher, settings } = this.target;
    this.#attempt = new Attempt(settings.maxReplyBytes, (outcome) => {
      const next = afterRedirect(replica, path, redirects, outcome);
      if (typeof next === 'string') this.#sendTo(replica, next, redirects + 1);
      else this.#settle(replica, next);
    });
    const { origin } = replica;
    dispatcher.dispatch({ origin, path, method: 'POST', headers: this.headers, body: this.body }, this.#attempt);
  }

  #settle({ breaker }: Replica, outcome: SubgraphResponse | SubgraphError): void {
    if (!(outcome instanceof SubgraphError) || outcome.code !== 'SUBGRAPH_UNAVAILABLE') {
      breaker.succeeded();
      return this.#end(outcome);
    }
    breaker.failed(this.keyOf(), !outcome.wasSent);

    // A request that never left is no load on the subgraph, and cannot take effect twice.
    const { settings, budget } = this.target;
    const mayRepeat = this.#attempts <= settings.retries && (!outcome.wasSent || (!this.isMutation && budget.spend()));
    if (!mayRepeat) return this.#end(outcome);
    // The first retry is at once: the usual cause is a pooled socket that the subgraph had just closed.
    setTimeout(() => this.#send(outcome), (this.#attempts - 1) * BACKOFF_MS * (0.5 + Math.random()));
  }

  #end(outcome: SubgraphResponse | SubgraphError): void {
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

/** The path to send a request to again, or else its outcome. A redirected request has not run, so a mutation follows too. */
export function afterRedirect(
  replica: Replica,
  path: string,
  redirects: number,
  outcome: SubgraphResponse | SubgraphError,
): string | SubgraphResponse | SubgraphError {
  if (outcome instanceof SubgraphError) return outcome;
  const { status, headers } = outcome;
  const isFinal = status < 300 || status >= 400;
  if (path === replica.path) replica.isPathKnown = isFinal;
  if (isFinal) return outcome;

  const next =
    isRedirect(status) && redirects < MAX_REDIRECTS && redirectedPath(replica.origin, path, headers.location);
  if (!next) {
    // What was learnt may be what has gone wrong.
    const { pathname, search } = new URL(replica.url);
    replica.path = pathname + search;
    return new SubgraphError('SUBGRAPH_UNAVAILABLE', describeRedirect(status, headers.location));
  }
  if (path === replica.path && isLasting(status, path, next)) replica.path = next;
  return next;
}

function timeOut(call: Call): void {
  call.timeOut();
}

const RESERVE = 20;

/** Holds retries to a share of all fetches, so that they cannot multiply the load on a subgraph that is struggling. */
export class RetryBudget {
  #balance = RESERVE;

  constructor(private readonly ratio: number) {}

  earn(): void {
    this.#balance = Math.min(RESERVE, this.#balance + this.ratio);
  }

  spend(): boolean {
    if (this.#balance < 1) return false;
    this.#balance--;
    return true;
  }
}

export interface SubgraphResponse {
  readonly status: number;
  readonly headers: IncomingHttpHeaders;
  readonly body: Buffer;
}

const ABANDONED = new Error('The gateway no longer wants the response.');

/** One HTTP request to one replica, as undici's handler. It reports once, unless it is abandoned first. */
export class Attempt implements Dispatcher.DispatchHandler {
  #controller: Dispatcher.DispatchController | undefined = undefined;
  #isOver = false;
  #status = 0;
  #headers: IncomingHttpHeaders = {};
  #chunks: Buffer[] = [];
  #bytes = 0;

  constructor(
    private readonly maxBytes: number,
    private readonly report: (outcome: SubgraphResponse | SubgraphError) => void,
  ) {}

  /** The status of the response, or 0 before there is one. */
  get status(): number {
    return this.#status;
  }

  abandon(): void {
    if (this.#isOver) return;
    this.#isOver = true;
    this.#controller?.abort(ABANDONED);
  }

  onRequestStart(controller: Dispatcher.DispatchController): void {
    this.#controller = controller;
    // undici cannot take a request out of its queue, but this comes before anything is written.
    if (this.#isOver) controller.abort(ABANDONED);
  }

  onResponseStart(_controller: unknown, status: number, headers: IncomingHttpHeaders): void {
    this.#status = status;
    this.#headers = headers;
  }

  onResponseData(_controller: unknown, chunk: Buffer): void {
    this.#bytes += chunk.length;
    this.#chunks.push(chunk);
    if (this.#bytes <= this.maxBytes || this.#isOver) return;
    this.abandon();
    this.report(new SubgraphError('SUBGRAPH_REPLY_TOO_LARGE', `over ${this.maxBytes} bytes (fetch.maxReplyBytes)`));
  }

  onResponseEnd(): void {
    const status = this.#status;
    const headers = this.#headers;
    if (status === 408 && UNREAD_HEADER in headers)
      return this.#end(
        new SubgraphError('SUBGRAPH_UNAVAILABLE', 'it was stopping, and did not read the request', false),
      );
    const bytes = this.#chunks.length === 1 ? (this.#chunks[0] as Buffer) : Buffer.concat(this.#chunks);
    const encoding = headers['content-encoding'];
    if (encoding === undefined) return this.#endWith(bytes);
    void decompress(bytes, encoding, this.maxBytes).then((plain) => {
      if (!(plain instanceof SubgraphError)) this.#endWith(plain);
      // An error status says more than a page that cannot be read.
      else if (status >= 300) this.#endWith(Buffer.alloc(0));
      else this.#end(plain);
    });
  }

  #endWith(body: Buffer): void {
    const status = this.#status;
    const response = { status, headers: this.#headers, body };
    // A GraphQL server may send its errors with a 4xx or 500. Any other 5xx says that it is unwell, whatever the body.
    const isAnswer = status < 500 || (status === 500 && String(response.headers['content-type']).includes('json'));
    this.#end(isAnswer ? response : new SubgraphError('SUBGRAPH_UNAVAILABLE', `status ${status}`, true, response));
  }

  onResponseError(_controller: unknown, error: NodeJS.ErrnoException): void {
    this.#end(
      new SubgraphError('SUBGRAPH_UNAVAILABLE', error.message || String(error.code), this.#controller !== undefined),
    );
  }

  #end(outcome: SubgraphResponse | SubgraphError): void {
    if (this.#isOver) return;
    this.#isOver = true;
    this.report(outcome);
  }
}
