import { DatabaseUnavailableError } from '@braid/database';
import type { Logger } from '@braid/runtime';
import { GraphQLError } from 'graphql';

/**
 * Every error that a resolver or the server throws passes through here. A `GraphQLError` with a code is sent as it is;
 * any other error is logged and replaced by a generic one.
 */
export function maskError(error: unknown, requestId: string, logger: Logger): GraphQLError {
  const located = error instanceof GraphQLError ? error : undefined;
  const original = located?.originalError ?? error;
  if (located?.extensions.code && original instanceof GraphQLError) {
    if (original.cause) logger.warn({ requestId, reason: String(original.cause) }, original.message);
    return located;
  }

  const place = { nodes: located?.nodes, path: located?.path };
  if (original instanceof DatabaseUnavailableError) {
    logger.warn({ requestId, path: place.path, reason: original.message }, 'the database did not answer');
    const message = 'The database did not answer in time. Try again; a change may or may not have been made.';
    return new GraphQLError(message, { ...place, extensions: { code: 'SERVICE_UNAVAILABLE' } });
  }

  logger.error({ requestId, path: located?.path, err: withoutRowData(original) }, 'unexpected error');
  return new GraphQLError('Something went wrong. Quote the request id when you report it.', {
    ...place,
    extensions: { code: 'INTERNAL_SERVER_ERROR', requestId },
  });
}

/**
 * As `maskError`, for an error in an execution result. An error without a path is a request error, and is safe to show.
 */
export function maskResultError(error: GraphQLError, requestId: string, logger: Logger): GraphQLError {
  return error.path ? maskError(error, requestId, logger) : error;
}

// A database error carries the failing row and the statement's parameters as further properties.
function withoutRowData(error: unknown): unknown {
  if (!(error instanceof Error)) return error;
  return Object.assign(new Error(error.message), { stack: error.stack, code: (error as NodeJS.ErrnoException).code });
}
