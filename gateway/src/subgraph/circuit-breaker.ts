/** What a breaker tells requests apart by. */
export interface RequestKey {
  /** The verified user, or else the network. Behind a proxy that is not trusted, all anonymous clients have the same. */
  readonly client: string;
  /** A hash of the forwarded headers, or undefined if the client sent none of them. */
  readonly headers: string | undefined;
  /** A hash of the client, the forwarded headers and the body. */
  readonly request: string;
}

/** `throws` is a status of 500, which is also how some healthy servers answer a request that has no token. */
export type Liveness = 'answers' | 'throws' | 'down';

/** Sends a replica a fixed query that no client can influence, and reports the outcome once. */
export type Probe = (report: (liveness: Liveness) => void) => void;

const MAX_REQUESTS_KEPT = 1000;

/**
 * Keeps requests from a replica that has kept failing, and lets one through now and then to see if it is back.
 *
 * One client can cause any number of failures in a row, so those alone only trip the breaker, which then holds back
 * repeats of the failed requests. It holds back everybody's on evidence that one client cannot produce: the replica
 * cannot be reached, does not answer the gateway's own probe, or has failed many clients.
 */
export class CircuitBreaker {
  #failures = 0;
  readonly #failedRequests = new Set<string>();
  readonly #failedClients = new Set<string>();
  /** The first two different sets of forwarded headers that failed. */
  readonly #failedHeaders = new Set<string>();
  #liveness: Liveness | 'unknown' = 'unknown';
  /** The replica throws at the probe even while it answers clients, so that is no sign of an outage. */
  #alwaysThrowsAtProbe = false;
  /** Counts the recoveries, so that a probe from before one is not believed after it. */
  #recoveries = 0;
  #isProbing = false;
  #nextProbe = 0;
  #nextTrial = 0;
  #lastTrialClient: string | undefined = undefined;
  /** The last request never reached the replica, so finding out whether it is back costs it nothing. */
  wasUnreachable = false;

  constructor(
    private readonly settings: { failures: number; openMs: number },
    private readonly probe: Probe,
  ) {}

  get isTripped(): boolean {
    return this.#failures >= this.settings.failures;
  }

  /** Whether the replica gets no requests while another replica is available. */
  get isOpen(): boolean {
    return this.isTripped && (this.#liveness !== 'answers' || this.#hasFailedMany);
  }

  /** Whether a request may go to a tripped replica now. A yes may use up the trial. */
  admits(key: RequestKey): boolean {
    const { openMs } = this.settings;
    const now = performance.now();
    const isRepeat = this.#failedRequests.has(key.request);
    if (now >= this.#nextProbe && (now >= this.#nextTrial || (!isRepeat && this.#liveness === 'unknown')))
      this.#startProbe();
    if (!isRepeat && !this.isOpen) return true;

    // A client whose requests always fail must not take every trial, or the others would never close the breaker.
    const takesTurns = this.#hasFailedMany || this.#liveness === 'throws';
    if (now < this.#nextTrial + (takesTurns && key.client === this.#lastTrialClient ? openMs : 0)) return false;
    this.#nextTrial = now + openMs;
    this.#lastTrialClient = key.client;
    return true;
  }

  /** Whether a request that no replica admits may go to this one, because the failures may all be one client's doing. */
  admitsAsLastResort({ request, headers }: RequestKey): boolean {
    if (this.#liveness === 'down' || this.#hasFailedMany || this.#failedRequests.has(request)) return false;
    if (this.#liveness !== 'throws') return true;
    // The probe may lack only a good token, which this request may have.
    return headers !== undefined && this.#failedHeaders.size < 2 && !this.#failedHeaders.has(headers);
  }

  succeeded(): void {
    this.wasUnreachable = false;
    if (this.#failures === 0) return;
    this.#failures = 0;
    this.#failedRequests.clear();
    this.#failedClients.clear();
    this.#failedHeaders.clear();
    if (this.#liveness === 'throws') this.probe((liveness) => (this.#alwaysThrowsAtProbe = liveness === 'throws'));
    this.#liveness = 'unknown';
    this.#nextProbe = 0;
    this.#recoveries++;
  }

  failed({ client, headers, request }: RequestKey, wasUnreachable = false): void {
    this.wasUnreachable = wasUnreachable;
    if (wasUnreachable) this.#liveness = 'down';
    if (!this.#hasFailedMany) this.#failedClients.add(client);
    if (headers !== undefined && this.#failedHeaders.size < 2) this.#failedHeaders.add(headers);
    if (this.#failedRequests.size >= MAX_REQUESTS_KEPT) this.#failedRequests.clear();
    this.#failedRequests.add(request);
    if (++this.#failures === this.settings.failures) this.#nextTrial = performance.now() + this.settings.openMs;
  }

  get #hasFailedMany(): boolean {
    return this.#failedClients.size >= Math.max(2, this.settings.failures);
  }

  #startProbe(): void {
    if (this.#isProbing) return;
    this.#isProbing = true;
    const recoveries = this.#recoveries;
    this.probe((liveness) => {
      this.#isProbing = false;
      if (liveness === 'answers') this.#alwaysThrowsAtProbe = false;
      if (recoveries !== this.#recoveries) return;
      this.#liveness = liveness === 'throws' && this.#alwaysThrowsAtProbe ? 'answers' : liveness;
      this.#nextProbe = performance.now() + this.settings.openMs;
    });
  }
}
