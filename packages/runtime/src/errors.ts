/**
 * A problem that the operator can fix: a setting, a file, an argument or the environment. The message names the cause
 * and the fix, and is shown without a stack trace.
 */
export class ConfigError extends Error {
  override readonly name: string = 'ConfigError';
  readonly exitCode: number = 1;
}

/** A command was called with the wrong flags or operands. */
export class UsageError extends ConfigError {
  override readonly name = 'UsageError';
  override readonly exitCode = 2;
}

/** One invalid value in a config file. The code that knows the value's position rethrows it as a `ConfigError`. */
export class ConfigValueError extends Error {
  constructor(
    message: string,
    readonly hint: string,
  ) {
    super(message);
  }
}
