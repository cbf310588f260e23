import type { GraphQLFormattedError } from 'graphql';
import { codedError } from '../request/errors.js';

/** Why the gateway ends a subscription. `retryable` tells the client that subscribing again is the right response. */
export type SubscriptionErrors = readonly GraphQLFormattedError[];

export const GATEWAY_STOPPING: SubscriptionErrors = [
  codedError('SUBSCRIPTION_INTERRUPTED', 'The gateway is shutting down. Subscribe again.', { retryable: true }),
];

export const TOKEN_EXPIRED: SubscriptionErrors = [
  codedError('TOKEN_EXPIRED', 'The token has expired. Subscribe again with a new one.'),
];

export function subgraphLost(serviceName: string): SubscriptionErrors {
  const message = `The connection to the subgraph "${serviceName}" was lost. Subscribe again.`;
  return [codedError('SUBSCRIPTION_INTERRUPTED', message, { serviceName, retryable: true })];
}

export function unsupportedBy(serviceName: string): SubscriptionErrors {
  const settings = `subgraphs.${serviceName}.subscriptions`;
  const message = `The subgraph "${serviceName}" does not take subscriptions as the gateway sends them. Check ${settings}.transport and ${settings}.url.`;
  return [codedError('SUBSCRIPTION_UNSUPPORTED', message, { serviceName })];
}

export function tooSlow(setting: 'bufferBytes' | 'bufferEvents', limit: number): SubscriptionErrors {
  const message = `Events piled up past the limit of ${limit} (subscriptions.${setting}). Subscribe again.`;
  return [codedError('SUBSCRIPTION_TOO_SLOW', message, { retryable: true })];
}

export function schemaChanged(reason: string): SubscriptionErrors {
  return [codedError('SUBSCRIPTION_SCHEMA_CHANGED', `The supergraph has changed. ${reason}`)];
}
