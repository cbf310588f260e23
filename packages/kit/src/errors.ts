import { GraphQLError } from 'graphql';

const coded = (code: string, message: string, cause?: unknown) =>
  Object.assign(new GraphQLError(message, { extensions: { code } }), { cause });

export function badUserInput(message: string): GraphQLError {
  return coded('BAD_USER_INPUT', message);
}

export function unauthenticated(message: string): GraphQLError {
  return coded('UNAUTHENTICATED', message);
}

/** The same request may succeed later. `cause` is logged, and never sent. */
export function serviceUnavailable(message: string, cause?: unknown): GraphQLError {
  return coded('SERVICE_UNAVAILABLE', message, cause);
}
