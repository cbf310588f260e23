import type { Logger } from '@braid/runtime';
import type { GraphQLError, GraphQLFormattedError } from 'graphql';
import type { Limits } from '../config/schema.js';
import type { ErrorCode } from './error-codes.js';

/** Rejects a whole request. It is thrown by any stage, and each transport turns it into a response at one exit. */
export class RequestError extends Error {
  constructor(
    readonly code: ErrorCode,
    readonly errors: readonly GraphQLFormattedError[],
    readonly headers: Readonly<Record<string, string>> = {},
    /** Replaces the catalogue's status. */
    readonly status?: number,
    /** Those of the response, which a plugin may add. */
    readonly extensions?: Record<string, unknown>,
  ) {
    super(errors[0]?.message);
  }

  static of(code: ErrorCode, message: string, extensions?: object, headers?: Record<string, string>): RequestError {
    return new RequestError(code, [codedError(code, message, extensions)], headers);
  }

  static from(code: ErrorCode, errors: readonly GraphQLError[]): RequestError {
    return new this(
      code,
      errors.map((error) => ({ ...error.toJSON(), extensions: { code } })),
    );
  }

  /** The message is `prefix` followed by "the limit of 30". An example of a prefix is "The operation is nested deeper than". */
  static overLimit(
    code: ErrorCode,
    prefix: string,
    limits: Limits,
    name: keyof Limits,
    extensions?: object,
  ): RequestError {
    const setting = `limits.${name}`;
    const limit = limits[name];
    return RequestError.of(code, `${prefix} the limit of ${limit} (${setting}).`, { limit, setting, ...extensions });
  }
}

export function codedError(code: ErrorCode, message: string, extensions?: object): GraphQLFormattedError {
  return { message, extensions: { code, ...extensions } };
}

/** The one exit for whatever was thrown: a rejection passes, and anything else is logged and masked. */
export function toRequestError(error: unknown, logger: Logger, requestId: string): RequestError {
  if (error instanceof RequestError) return error;
  logger.error({ err: error, requestId }, 'request failed');
  return RequestError.of('INTERNAL_SERVER_ERROR', 'Internal server error.', { requestId });
}
