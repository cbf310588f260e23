/** Keeps requests from a replica that has kept failing, and lets one through now and then to see if it is back. */
export class Breaker {
  #failures = 0;
  #nextTrial = 0;
  /** The last request never reached the replica, so finding out whether it is back costs it nothing. */
  wasAway = false;

  constructor(private readonly settings: { failures: number; openMs: number }) {}

  get isOpen(): boolean {
    return this.#failures >= this.settings.failures;
  }

  /** Whether a request may go now. While open, a yes uses up the trial. */
  admits(): boolean {
    if (!this.isOpen) return true;
    if (performance.now() < this.#nextTrial) return false;
    this.#nextTrial = performance.now() + this.settings.openMs;
    return true;
  }

  succeeded(): void {
    this.wasAway = false;
    this.#failures = 0;
  }

  failed(wasAway = false): void {
    this.wasAway = wasAway;
    if (++this.#failures === this.settings.failures) this.#nextTrial = performance.now() + this.settings.openMs;
  }
}
