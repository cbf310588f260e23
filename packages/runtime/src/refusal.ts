/** A failure that the operator can mend. Its message names the cause and the mend, and is shown without a stack. */
export class Refusal extends Error {
  override readonly name: string = 'Refusal';
  readonly exitCode: number = 1;
}

/** A command that was called wrongly. */
export class UsageError extends Refusal {
  override readonly name = 'UsageError';
  override readonly exitCode = 2;
}
