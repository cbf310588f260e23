import type { Logger } from '@braid/runtime';
import { Rejection } from './rejection.js';

/** The one exit for whatever was thrown: a rejection passes, and anything else is logged and masked. */
export function asRejection(error: unknown, logger: Logger, requestId: string): Rejection {
  if (error instanceof Rejection) return error;
  logger.error({ err: error, requestId }, 'request failed');
  return Rejection.of('INTERNAL_SERVER_ERROR', 'Internal server error.', { requestId });
}
