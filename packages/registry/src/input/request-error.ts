import { ConfigError } from '@braid/runtime';

/** An error that the registry returns with this HTTP status. Any other `ConfigError` is returned with status 400. */
export class RequestError extends ConfigError {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

export function nothingPublished(): RequestError {
  return new RequestError(404, 'Nothing is published yet. Publish a subgraph with "braid publish".');
}
