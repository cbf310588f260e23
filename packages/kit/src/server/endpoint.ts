import type { IncomingMessage, ServerResponse } from 'node:http';
import { requestIdOf, type Logger } from '@braid/runtime';
import type { GraphQLSchema } from 'graphql';
import type { Authenticate, Credentials } from '../request-context.js';
import type { RequestKind } from '../telemetry/metrics.js';

/** What every transport serves. */
export interface Endpoint {
  readonly schema: GraphQLSchema;
  readonly authenticate: Authenticate;
  readonly logger: Logger;
}

/** Serves `/graphql` in one way. */
export type Transport = (request: IncomingMessage, response: ServerResponse, record: RequestRecord) => Promise<void>;

/** Serves one of a service's other paths. */
export type Route = (request: IncomingMessage, response: ServerResponse) => Promise<void> | void;

export function credentialsOf({ headers }: IncomingMessage): Credentials {
  return { authorization: headers.authorization, requestId: requestIdOf(headers) };
}

/** What logs, metrics and traces record about one HTTP request. The transport fills it in as it learns more. */
export interface RequestRecord extends Credentials {
  kind: RequestKind;
  operationName?: string | undefined;
  /** Whether the response has GraphQL errors. */
  failed: boolean;
}
