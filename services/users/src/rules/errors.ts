import { unauthenticated, userError, type UserErrorPayload } from '@braid/kit';
import type { GraphQLError } from 'graphql';
import type { UserRow } from '../store/tables.js';

export type UserResult = { user: UserRow; userErrors: [] } | UserErrorPayload;

export const NO_SUCH_USER = userError('NOT_FOUND', 'id', 'There is no user with this id.');

export const INVALID_TOKEN = userError(
  'BAD_CREDENTIALS',
  'token',
  'This token is wrong, used or expired. Ask for a new one.',
);

export function wrongPassword(field: string): UserErrorPayload {
  return userError('BAD_CREDENTIALS', field, 'The password is wrong.');
}

export function emailTaken(field: string): UserErrorPayload {
  return userError('TAKEN', field, 'This email address already has an account.');
}

/** For a viewer who signed out, or whose account was deleted, after their request began. */
export function sessionEnded(): GraphQLError {
  return unauthenticated('This session has ended. Sign in again.');
}
