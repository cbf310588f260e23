/** What a breaker tells requests apart by. */
export interface RequestKey {
  /** The verified user, or else the network. Behind a proxy that is not trusted, all anonymous clients have the same. */
  readonly client: string;
  /** A hash of the client, the forwarded headers and the body. */
  readonly request: string;
}

/** Asks a replica something that no client has a say in, and reports once whether it answered. */
export type Probe = (report: (answered: boolean) => void) => void;

const MAX_REQUESTS_KEPT = 1000;

/**
 * Keeps requests from a replica that has kept failing, and lets one through now and then to see if it is back.
 *
 * One client can cause any number of failures in a row, so those alone only trip the breaker, which then holds back
 * repeats of the failed requests. It holds back everybody's on evidence that one client cannot produce: the replica
 * cannot be reached, does not answer the gateway's own probe, or has failed many clients.
 */
export class Breaker {
  #failures = 0;
  readonly #failedRequests = new Set<string>();
  readonly #failedClients = new Set<string>();
  #liveness: 'unknown' | 'answers' | 'down' = 'unknown';
  /** Counts the recoveries, so that a probe from before one is not believed after it. */
  #recoveries = 0;
  #isProbing = false;
  #nextProbe = 0;
  #nextTrial = 0;
  #lastTrialClient: string | undefined = undefined;
  /** The last request never reached the replica, so finding out whether it is back costs it nothing. */
  wasAway = false;

  constructor(
    private readonly settings: { failures: number; openMs: number },
    private readonly probe: Probe,
  ) {}

  get isTripped(): boolean {
    return this.#failures >= this.settings.failures;
  }

  /** Whether the replica is being left alone, at least while there is another. */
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
    if (now < this.#nextTrial + (key.client === this.#lastTrialClient && this.#hasFailedMany ? openMs : 0))
      return false;
    this.#nextTrial = now + openMs;
    this.#lastTrialClient = key.client;
    return true;
  }

  /** Whether a request that no replica admits may go to this one, because the failures may all be one client's doing. */
  admitsAsLastResort({ request }: RequestKey): boolean {
    return this.#liveness !== 'down' && !this.#hasFailedMany && !this.#failedRequests.has(request);
  }

  succeeded(): void {
    this.wasAway = false;
    if (this.#failures === 0) return;
    this.#failures = 0;
    this.#failedRequests.clear();
    this.#failedClients.clear();
    this.#liveness = 'unknown';
    this.#nextProbe = 0;
    this.#recoveries++;
  }

  failed({ client, request }: RequestKey, wasAway = false): void {
    this.wasAway = wasAway;
    if (wasAway) this.#liveness = 'down';
    if (!this.#hasFailedMany) this.#failedClients.add(client);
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
    this.probe((answered) => {
      this.#isProbing = false;
      if (recoveries !== this.#recoveries) return;
      this.#liveness = answered ? 'answers' : 'down';
      this.#nextProbe = performance.now() + this.settings.openMs;
    });
  }
}
