import { IncomingMessage, validateHeaderName, validateHeaderValue } from 'node:http';
import { Socket } from 'node:net';
import type { Logger } from '@braid/runtime';
import type { GraphQLError } from 'graphql';
import type { Hooks } from '../config/hooks.js';
import type { RequestContext } from '../request/context.js';
import { RequestError, toRequestError } from '../request/errors.js';

/** The rejection of a request whose `context` function threw. Its `cause` is what was thrown. */
export class ContextError extends RequestError {}

export type ContextCreator = (requestContext: RequestContext) => Promise<object>;

/** Gives the stage that calls the user's `context` function. */
export function contextCreator(context: NonNullable<Hooks['context']>, logger: Logger): ContextCreator {
  return async ({ client, requestId }) => {
    // An operation that the console runs has headers, and no request of its own.
    const received = client.received ?? {
      req: Object.assign(new IncomingMessage(new Socket()), { method: 'POST', url: '/', headers: client.headers }),
    };
    try {
      const value: unknown = (await context({ ...received, claims: client.identity?.claims })) ?? {};
      if (typeof value !== 'object') throw new TypeError(`context returned a ${typeof value}. Return an object.`);
      return value as object;
    } catch (cause) {
      const { code, errors, headers, status } = isGraphQLError(cause)
        ? rejectionOf(cause)
        : toRequestError(cause, logger, requestId);
      throw Object.assign(new ContextError(code, errors, headers, status), { cause });
    }
  };
}

/** A config module may have a copy of graphql of its own, so `instanceof` would not do. */
function isGraphQLError(error: unknown): error is GraphQLError {
  return Object.prototype.toString.call(error) === '[object GraphQLError]';
}

/** As in Apollo Server, a `GraphQLError` is shown to the client, and its `extensions.http` sets the status and headers. */
function rejectionOf({ message, extensions: { http, ...extensions } }: GraphQLError): RequestError {
  const { status = 500, headers = [] } = (http ?? {}) as { status?: number; headers?: Iterable<[string, string]> };
  if (!Number.isInteger(status) || status < 200 || status > 599)
    throw new Error(`context threw an error with the status ${status}, which is not from 200 to 599.`);
  const entries = Symbol.iterator in headers ? [...headers] : Object.entries<string>(headers);
  for (const [name, value] of entries) {
    validateHeaderName(name);
    validateHeaderValue(name, value);
  }
  return new RequestError(
    status === 401 ? 'UNAUTHENTICATED' : status < 500 ? 'BAD_REQUEST' : 'INTERNAL_SERVER_ERROR',
    [{ message, extensions: { code: 'INTERNAL_SERVER_ERROR', ...extensions } }],
    Object.fromEntries(entries.map(([name, value]) => [name.toLowerCase(), value])),
    status,
  );
}
