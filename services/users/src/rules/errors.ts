import { unauthenticated, userError, type UserErrorPayload } from '@braid/kit';
import type { GraphQLError } from 'graphql';
import type { UserRow } from '../store/tables.js';

export type UserResult = { user: UserRow; userErrors: [] } | UserErrorPayload;

export const NO_SUCH_USER = userError('NOT_FOUND', 'id', 'There is no user with this id.');

/** For a viewer who signed out, or whose account was deleted, after their request began. */
export function sessionEnded(): GraphQLError {
  return unauthenticated('This session has ended. Sign in again.');
}
