/** The database is down, or took too long. The same statement may succeed later. */
export class DatabaseUnavailableError extends Error {
  // Programs written against 0.1.0 may compare this name.
  override readonly name = 'DatabaseUnavailable';

  constructor(cause: unknown) {
    const { message, code } = cause as NodeJS.ErrnoException;
    super(message || code);
  }
}

/** The database answers but takes no writes, as during a failover. Nothing was changed. */
export class DatabaseReadOnlyError extends DatabaseUnavailableError {
  constructor() {
    super(new Error('The database is read-only.'));
  }
}

const UNIQUE_VIOLATION = '23505';

/** The name of the unique index that a write violated, or undefined for any other error. */
export function violatedUniqueIndex(error: unknown): string | undefined {
  const { code, constraint } = Object(error) as { code?: string; constraint?: string };
  return code === UNIQUE_VIOLATION ? constraint : undefined;
}
