// Names from release 0.1.0. Each is the same value or type as its replacement.
import { DatabaseReadOnlyError, DatabaseUnavailableError } from './errors.js';

/** @deprecated Use `DatabaseUnavailableError`. */
export const DatabaseUnavailable = DatabaseUnavailableError;
/** @deprecated Use `DatabaseUnavailableError`. */
export type DatabaseUnavailable = DatabaseUnavailableError;
/** @deprecated Use `DatabaseReadOnlyError`. */
export const DatabaseReadOnly = DatabaseReadOnlyError;
/** @deprecated Use `DatabaseReadOnlyError`. */
export type DatabaseReadOnly = DatabaseReadOnlyError;
