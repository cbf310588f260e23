import type { GatewayConfig } from '../config/schema.js';
import { RequestError } from './errors.js';

type Resource = keyof GatewayConfig['overload'];

/** Counts the requests, subscriptions and body bytes in progress. Work past a limit is rejected, not queued. */
export class Load {
  readonly held: Record<Resource, number> = { requests: 0, subscriptions: 0, bodyBytes: 0 };

  constructor(private readonly bounds: GatewayConfig['overload']) {}

  /** Throws a `RequestError` if `amount` more would not fit. */
  check(resource: Resource, amount = 1): void {
    if (this.held[resource] + amount <= this.bounds[resource]) return;
    const setting = `overload.${resource}`;
    const message = `The gateway is at its limit of ${this.bounds[resource]} (${setting}). Try again shortly.`;
    throw RequestError.of(
      'OVERLOADED',
      message,
      { limit: this.bounds[resource], setting, retryable: true },
      { 'retry-after': '1' },
    );
  }

  take(resource: Resource, amount = 1): void {
    this.check(resource, amount);
    this.held[resource] += amount;
  }

  release(resource: Resource, amount = 1): void {
    this.held[resource] -= amount;
  }
}
