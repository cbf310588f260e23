import { validateHeaderName, validateHeaderValue } from 'node:http';
import type { BaseContext, GraphQLRequestContext } from '@apollo/server';
import type { FormattedExecutionResult } from 'graphql';
import { UNCACHEABLE, type CachePolicy } from '../../request/cache-policy.js';
import type { ResponseHead } from '../../request/context.js';
import { ERROR_CODES, type ErrorCode } from '../../request/error-codes.js';
import { RequestError } from '../../request/errors.js';

type OverallCachePolicy = GraphQLRequestContext<BaseContext>['overallCachePolicy'];

/** The status that Apollo Server gives by itself to an operation that cannot run. */
const INVALID = 400;

/** Puts the headers that plugins set on the response, beside those of the gateway, the subgraphs and the rest of a batch. */
export function addResponseHeaders(
  { headers: responseHeaders }: ResponseHead,
  headers: Iterable<[string, string]>,
): void {
  for (const [name, value] of headers) {
    validateHeaderName(name);
    validateHeaderValue(name, value);
    const earlier = responseHeaders[name];
    if (earlier === undefined || earlier === value) responseHeaders[name] = value;
    else if (name === 'set-cookie') responseHeaders[name] = [earlier, value].flat();
    else if (name === 'vary') responseHeaders[name] = [earlier, value].flat().join(', ');
    else responseHeaders[name] = name === 'cache-control' ? 'no-store' : value;
  }
}

export function checkedStatus(status: number | undefined): number | undefined {
  if (status === undefined || (Number.isInteger(status) && status >= 200 && status <= 599)) return status;
  throw new Error(`A plugin set the status ${status}, which is not from 200 to 599.`);
}

/** The rejection for a result with no data. `own` is the executor's, whose errors plugins may have edited. */
export function requestErrorOf(
  { errors = [], extensions }: FormattedExecutionResult,
  status: number | undefined,
  own: RequestError | undefined,
): RequestError {
  const given = String(errors[0]?.extensions?.code);
  const isInvalid = Object.hasOwn(ERROR_CODES, given) && /^(GRAPHQL_|OPERATION_RESOLUTION_FAILURE)/.test(given);
  const code = own?.code ?? (isInvalid ? (given as ErrorCode) : undefined);
  // The catalogue has the status for the gateway's own codes, unless a plugin chose another.
  const chosen = code && status === INVALID ? undefined : (status ?? 200);
  return new RequestError(code ?? 'BAD_REQUEST', errors, own?.headers, chosen, extensions);
}

/** Tells plugins, such as Apollo's response cache, how long the subgraphs let the response be kept, and by whom. */
export function restrictOverall(overall: OverallCachePolicy, { scope, maxAge }: CachePolicy): void {
  overall.restrict({
    maxAge: scope === 'none' ? 0 : Number.isFinite(maxAge) ? maxAge : undefined,
    scope: scope === 'public' ? 'PUBLIC' : 'PRIVATE',
  });
}

/** What plugins allow. Where they set no lifetime, it is that of the fetches, or none for a response of their own. */
export function policyFromOverall({ maxAge, scope }: OverallCachePolicy, wasExecuted: boolean): CachePolicy {
  if (maxAge === undefined && !wasExecuted) return UNCACHEABLE;
  return { scope: scope === 'PRIVATE' ? 'private' : 'public', maxAge: maxAge ?? Infinity };
}
