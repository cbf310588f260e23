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
