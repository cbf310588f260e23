import type { ErrorCode } from '../errors/catalogue.js';
import { parseJson } from '../json/exact.js';
import { isRecord, type JsonRecord } from '../json/record.js';
import type { CachePolicy } from './cache/policy.js';
import type { FetchError, Path } from '../executor/fetched-data.js';
import type { Reply } from './subgraph/attempt.js';
import { Fault, type FaultCode } from './subgraph/fault.js';

export interface ResultError {
  readonly error: FetchError;
  readonly path: Path;
}

/** A subgraph's GraphQL result, checked as far as the gateway relies on its form. */
export interface Result {
  readonly data: JsonRecord | undefined;
  readonly errors: readonly ResultError[];
  readonly extensions?: unknown;
  /** Read only when a cache needs it. */
  readonly policy?: CachePolicy;
  /** Set when there was no GraphQL reply. */
  readonly fault?: FaultCode;
}

const NO_ERRORS: readonly ResultError[] = [];

export function readReply(subgraph: string, { status, body }: Reply): Result | Fault {
  let result: Result | undefined;
  try {
    result = readResult(subgraph, parseJson(body));
  } catch {
    result = undefined;
  }
  const code = status < 300 ? 'SUBGRAPH_INVALID_REPLY' : 'SUBGRAPH_UNAVAILABLE';
  return result ?? new Fault(code, `status ${status}, and ${body.length} characters that are not a GraphQL result`);
}

/** Undefined for anything that has neither data nor errors. */
export function readResult(subgraph: string, json: unknown): Result | undefined {
  if (!isRecord(json)) return undefined;
  const data = isRecord(json.data) ? json.data : undefined;
  const errors = Array.isArray(json.errors) ? json.errors.map((error) => readError(subgraph, error)) : NO_ERRORS;
  return data || errors.length > 0 ? { data, errors, extensions: json.extensions } : undefined;
}

export function faultError(subgraph: string, fault: Fault): FetchError {
  return { message: fault.messageAbout(subgraph), extensions: { code: fault.code, serviceName: subgraph } };
}

export function readError(subgraph: string, json: unknown): ResultError {
  const { message, path, extensions } = isRecord(json) ? json : ({} as JsonRecord);
  // Stack traces are the subgraph's own business, and `http` would let it set the status of the gateway's reply.
  const { stacktrace, exception, http, ...shown } = isRecord(extensions) ? extensions : ({} as JsonRecord);
  const isPath = Array.isArray(path) && path.every((key) => typeof key === 'string' || Number.isInteger(key));
  return {
    error: {
      message: typeof message === 'string' ? message : `The subgraph "${subgraph}" reported an error.`,
      extensions: { code: 'DOWNSTREAM_SERVICE_ERROR' satisfies ErrorCode, ...shown, serviceName: subgraph },
    },
    path: isPath ? (path as Path) : [],
  };
}
