import { ConfigError } from '@braid/runtime';

/** A refusal with an HTTP status of its own. Any other refusal is a 400. */
export class Rejection extends ConfigError {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}
