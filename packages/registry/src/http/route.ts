import type { IncomingMessage } from 'node:http';
import type { Bearer } from '@braid/registry-client';
import type { z } from 'zod';
import { readInput } from '../input/read-input.js';

export interface Reply {
  readonly status: number;
  readonly headers?: Readonly<Record<string, string>>;
  readonly body?: string;
}

export interface Call {
  readonly bearer: Bearer;
  /** The JSON body of a POST, or else the query string. */
  readonly input: unknown;
  readonly request: IncomingMessage;
}

export interface Route {
  readonly roles: readonly Bearer['role'][];
  answer(call: Call): Promise<Reply>;
}

/** By method and path, such as `GET /supergraph`. */
export type Routes = Readonly<Record<string, Route>>;

export function json(status: number, value: unknown): Reply {
  return { status, headers: { 'content-type': 'application/json; charset=utf-8' }, body: JSON.stringify(value) };
}

/** A route that checks its input, and answers in JSON. */
export function jsonRoute<Input>(
  roles: Route['roles'],
  shape: z.ZodType<Input>,
  answer: (input: Input, bearer: Bearer) => Promise<object> | object,
): Route {
  return { roles, answer: async ({ input, bearer }) => json(200, await answer(readInput(shape, input), bearer)) };
}
