import type { Logger } from '@braid/runtime';
import type { EntityCache } from '../cache/entity-cache.js';
import { cacheHintsOf } from '../cache/hints.js';
import { decodeJson, isRecord, parseJson, type EncodedJson, type JsonRecord } from '../json.js';
import type { ObjectProjection } from '../operation/projection.js';
import type { Step } from '../planner/plan.js';
import { policyOf, stricter, UNCACHEABLE, type CachePolicy } from '../request/cache-policy.js';
import type { RequestContext } from '../request/context.js';
import type { ErrorCode } from '../request/error-codes.js';
import type { SubgraphResponse } from '../subgraph/call.js';
import type { Freshness, SubgraphClient } from '../subgraph/client.js';
import { errorOfStatus, SubgraphError, type SubgraphErrorCode } from '../subgraph/subgraph-error.js';
import type { Supergraph } from '../supergraph/supergraph.js';
import type { DataSources, Fetched, Prepared } from './data-sources.js';
import type { FetchedData, FetchError, Path } from './fetched-data.js';
import type { EntityList } from './request-body.js';
import { ResultExtras } from './result-extras.js';

/** What the fetches of one request have in common. */
export interface FetchContext {
  readonly supergraph: Supergraph;
  readonly subgraphs: ReadonlyMap<string, SubgraphClient>;
  readonly cache: EntityCache | undefined;
  readonly dataSources: DataSources | undefined;
  /** Set only on the copy that one fetch takes through the cache. */
  readonly prepared?: Prepared;
  /** The projection of the whole response. */
  readonly projection: ObjectProjection;
  readonly logger: Logger;
  readonly requestContext: RequestContext;
  /** The client's variables, as given. */
  readonly variables: JsonRecord;
  /** Within a mutation or an event, queries must see the write, so they are neither cached nor shared. */
  readonly mustBeFresh: boolean;
  readonly fetched: FetchedData;
}

export function subgraphOf({ subgraphs }: FetchContext, step: Step): SubgraphClient {
  return subgraphs.get(step.subgraph) as SubgraphClient;
}

/** Reads a response in place of `JSON.parse`. It gives undefined for one that has errors, or that it cannot read. */
export type Scan = (json: Buffer) => Pick<Result, 'extensions' | 'unparsed'> | undefined;

/** Sends one request to the steps' subgraph. A `SubgraphError` comes back as a result with no data and one error. */
export function fetchFromSubgraph(
  context: FetchContext,
  steps: readonly Step[],
  body: string,
  done: (result: Result) => void,
  freshness?: Freshness,
  scan?: Scan,
): void {
  const { requestContext, cache } = context;
  const step = steps[0] as Step;
  const subgraph = subgraphOf(context, step);
  const watch = requestContext.trace.watchFetch?.(step.subgraph, steps);

  const receive = (response: Fetched): void => {
    let result = 'errors' in response ? response : resultOf(context, subgraph, response, scan);
    if (result.errors.length > 0 || subgraph.extensionRules)
      result = ResultExtras.admit(context, subgraph, steps, result);
    watch?.end(result);
    if (requestContext.cache.policy)
      requestContext.cache.policy = stricter(requestContext.cache.policy, policyOfWhole(result));
    if (step.kind !== 'mutation' || !cache) return done(result);
    // If the subgraph does not say what the write touched, or never answered, it may have touched anything.
    const tags =
      response instanceof SubgraphError && !response.wasSent ? [] : cacheHintsOf(result.extensions).invalidate;
    void cache.invalidate(subgraph, tags).then(() => done(result));
  };

  const traceparent = watch?.traceparent;
  const mode = step.kind === 'mutation' ? 'mutation' : context.mustBeFresh ? 'fresh' : (freshness ?? 'any');
  if (context.dataSources) context.dataSources.fetch(context, steps, { body, mode, traceparent }, receive);
  else if (mode === 'mutation') subgraph.mutate({ body, requestContext, traceparent }, receive);
  else subgraph.query({ body, requestContext, traceparent }, mode, receive);
}

/** The entities that a result has for a list, or the reasons why it has none. */
export function entitiesIn(
  context: FetchContext,
  list: EntityList,
  key: string,
  { data, errors }: Result,
): unknown[] | { reasons: FetchError[] } {
  const entities = data?.[key];
  if (Array.isArray(entities) && entities.length === list.representations.length) return entities;
  // Entities are matched by position, so a list of the wrong length cannot be trusted at all.
  const failure = new SubgraphError(
    'SUBGRAPH_INVALID_REPLY',
    `_entities is not a list of ${list.representations.length}`,
  );
  const reasons =
    entities == null && errors.length > 0 ? errors : failedResult(context, list.step.subgraph, failure).errors;
  return { reasons: reasons.map(({ error }) => error) };
}

/** One entity that must not be shared makes the client's whole response private. */
function policyOfWhole({ policy = UNCACHEABLE, extensions }: Result): CachePolicy {
  return policy.scope === 'public' && cacheHintsOf(extensions).withholdsAny()
    ? { ...policy, scope: 'private' }
    : policy;
}

function resultOf(
  context: FetchContext,
  subgraph: SubgraphClient,
  response: SubgraphResponse | SubgraphError,
  scan: Scan | undefined,
): Result {
  if (response instanceof SubgraphError) {
    const failed = failedResult(context, subgraph.name, response);
    const said = response.response && readResponse(subgraph.name, response.response);
    if (!said || said instanceof SubgraphError || said.errors.length === 0) return failed;
    return { data: undefined, errors: said.errors, errorCode: response.code };
  }
  subgraph.headerRules.copyReturned(response.headers, context.requestContext.response);
  const scanned = response.status === 200 && scan?.(response.body);
  const result = scanned
    ? { data: undefined, errors: NO_ERRORS, extensions: scanned.extensions, unparsed: scanned.unparsed }
    : readResponse(subgraph.name, response);
  if (result instanceof SubgraphError) return failedResult(context, subgraph.name, result);
  return context.cache || context.requestContext.cache.policy
    ? { ...result, policy: policyOf(response.headers) }
    : result;
}

function failedResult({ logger, requestContext }: FetchContext, subgraph: string, failure: SubgraphError): Result {
  const { code, detail } = failure;
  const isNews = code !== 'REQUEST_CANCELLED' && code !== 'SUBGRAPH_CIRCUIT_OPEN';
  logger[isNews ? 'warn' : 'debug']({ requestId: requestContext.requestId, subgraph, code, detail }, 'fetch failed');
  const errors = [{ error: toFetchError(subgraph, failure), path: [] }];
  return { data: undefined, errors, errorCode: code, isOwnError: true };
}

export interface ResultError {
  readonly error: FetchError;
  readonly path: Path;
}

/** A subgraph's GraphQL result, checked as far as the gateway relies on its form. */
export interface Result {
  readonly data: JsonRecord | undefined;
  readonly errors: readonly ResultError[];
  readonly extensions?: unknown;
  /** Stands in for `data`: the JSON of a response with no errors, which the fast path has no need to parse. */
  readonly unparsed?: EncodedJson | undefined;
  /** Read only when a cache needs it. */
  readonly policy?: CachePolicy;
  /** Set when the fetch failed. */
  readonly errorCode?: SubgraphErrorCode;
  /** The error is the gateway's, since the subgraph sent none. */
  readonly isOwnError?: true;
}

const NO_ERRORS: readonly ResultError[] = [];

export function parsed(result: Result): Result {
  if (result.unparsed === undefined) return result;
  const { data } = parseJson(decodeJson(result.unparsed)) as { data: JsonRecord };
  return { ...result, data, unparsed: undefined };
}

export function readResponse(subgraph: string, { status, body }: SubgraphResponse): Result | SubgraphError {
  let result: Result | undefined;
  try {
    result = readResult(subgraph, parseJson(body.toString()), status);
  } catch {
    result = undefined;
  }
  if (result) return result;
  const detail = `status ${status}, and ${body.length} bytes that are not a GraphQL result`;
  const code = status < 300 ? 'SUBGRAPH_INVALID_REPLY' : 'SUBGRAPH_UNAVAILABLE';
  return errorOfStatus(status, detail) ?? new SubgraphError(code, detail);
}

/** Undefined for anything that has neither data nor errors. */
export function readResult(subgraph: string, json: unknown, status = 200): Result | undefined {
  if (!isRecord(json)) return undefined;
  const data = isRecord(json.data) ? json.data : undefined;
  // Some servers send one error in place of a list.
  const errors = json.errors ? [json.errors].flat().map((error) => readError(subgraph, error, status)) : NO_ERRORS;
  return data || errors.length > 0 ? { data, errors, extensions: json.extensions } : undefined;
}

export function toFetchError(subgraph: string, failure: SubgraphError): FetchError {
  return { message: failure.messageAbout(subgraph), extensions: { code: failure.code, serviceName: subgraph } };
}

export function readError(subgraph: string, json: unknown, status = 200): ResultError {
  const { message, path, extensions } = isRecord(json) ? json : ({ message: json } as JsonRecord);
  const code: ErrorCode =
    status > 500 ? 'SUBGRAPH_UNAVAILABLE' : (errorOfStatus(status, '')?.code ?? 'DOWNSTREAM_SERVICE_ERROR');
  // Stack traces must not reach clients, and `http` would let it set the status of the gateway's response.
  const { stacktrace, exception, http, ...shown } = isRecord(extensions) ? extensions : ({} as JsonRecord);
  const isPath = Array.isArray(path) && path.every((key) => typeof key === 'string' || Number.isInteger(key));
  return {
    error: {
      message: typeof message === 'string' ? message : `The subgraph "${subgraph}" reported an error.`,
      extensions: { code, ...shown, serviceName: subgraph },
    },
    path: isPath ? (path as Path) : [],
  };
}
