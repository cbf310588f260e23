// Names from release 0.1.0. Each is the same value or type as its replacement.
import { requestError } from './errors.js';
import { userError, type UserErrorPayload } from './input/user-error.js';

/** @deprecated Use `requestError`. */
export const refusedRequest = requestError;
/** @deprecated Use `userError`. */
export const refuse = userError;
/** @deprecated Use `UserErrorPayload`. */
export type Refused = UserErrorPayload;
