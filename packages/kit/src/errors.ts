import { GraphQLError } from 'graphql';

const coded = (code: string, message: string, cause?: unknown) =>
  Object.assign(new GraphQLError(message, { extensions: { code } }), { cause });

export function badUserInput(message: string): GraphQLError {
  return coded('BAD_USER_INPUT', message);
}

export function unauthenticated(message: string): GraphQLError {
  return coded('UNAUTHENTICATED', message);
}

export function forbidden(message: string): GraphQLError {
  return coded('FORBIDDEN', message);
}

/** The same request may succeed later. `cause` is logged, and never sent. */
export function serviceUnavailable(message: string, cause?: unknown): GraphQLError {
  return coded('SERVICE_UNAVAILABLE', message, cause);
}

export function rateLimited(message: string, retryAfterSeconds: number): GraphQLError {
  return new GraphQLError(message, { extensions: { code: 'RATE_LIMITED', retryAfterSeconds } });
}

/** An error for an HTTP request that is rejected before any GraphQL operation is read from it. */
export function requestError(
  code: 'BAD_REQUEST' | 'NOT_FOUND' | 'METHOD_NOT_ALLOWED' | 'PAYLOAD_TOO_LARGE',
  message: string,
): GraphQLError {
  return coded(code, message);
}

export type UserErrorCode = 'INVALID' | 'TAKEN' | 'NOT_FOUND' | 'FORBIDDEN' | 'CONFLICT' | 'BAD_CREDENTIALS';

export interface UserError {
  readonly code: UserErrorCode;
  readonly field: string | null;
  readonly message: string;
}

/** The payload of a mutation that was rejected. Validation errors come back in `userErrors`, not in `errors`. */
export interface UserErrorPayload {
  readonly userErrors: UserError[];
}

export function userError(code: UserErrorCode, field: string | null, message: string): UserErrorPayload {
  return { userErrors: [{ code, field, message }] };
}
