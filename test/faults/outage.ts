import type { Reply } from '../support/post-query.js';

/** The codes that tell a client to try again. Any other error during a fault is a bug. */
const OUTAGE_CODES = [
  'AUTH_UNAVAILABLE',
  'SERVICE_UNAVAILABLE',
  'SUBGRAPH_CIRCUIT_OPEN',
  'SUBGRAPH_TIMEOUT',
  'SUBGRAPH_UNAVAILABLE',
];

type ReplyError = NonNullable<Reply<unknown>['errors']>[number];

export function isOutage({ extensions }: ReplyError): boolean {
  return OUTAGE_CODES.includes(extensions?.code ?? '');
}
