import type { IncomingMessage } from 'node:http';
import type { Bearer } from '@braid/registry-client';
import type { z } from 'zod';
import { RequestError } from '../input/request-error.js';
import { readInput } from '../input/requests.js';

export interface RouteResponse {
  readonly status: number;
  readonly headers?: Readonly<Record<string, string>>;
  readonly body?: string;
}

export interface RouteRequest {
  readonly bearer: Bearer;
  /** The JSON body of a POST, or else the query string. */
  readonly input: unknown;
  readonly request: IncomingMessage;
}

export interface Route {
  readonly roles: readonly Bearer['role'][];
  /** Whether a contract's gateway token may call it. Such a route must keep the token to its own contract. */
  readonly servesContracts?: boolean;
  handle(request: RouteRequest): Promise<RouteResponse>;
}

/** By method and path, such as `GET /supergraph`. */
export type Routes = Readonly<Record<string, Route>>;

export function json(status: number, value: unknown): RouteResponse {
  return { status, headers: { 'content-type': 'application/json; charset=utf-8' }, body: JSON.stringify(value) };
}

export function outsideContract(contract: string): RequestError {
  return new RequestError(403, `This token is only for the contract "${contract}". Use --contract ${contract}.`);
}

/** A route that checks its input, and answers in JSON. */
export function jsonRoute<Input>(
  roles: Route['roles'],
  schema: z.ZodType<Input>,
  handle: (input: Input, bearer: Bearer) => Promise<object> | object,
): Route {
  return { roles, handle: async ({ input, bearer }) => json(200, await handle(readInput(schema, input), bearer)) };
}
