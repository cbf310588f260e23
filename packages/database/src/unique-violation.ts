const UNIQUE_VIOLATION = '23505';

/** The name of the unique index that refused a write, or undefined for any other error. */
export function violatedUniqueIndex(error: unknown): string | undefined {
  const { code, constraint } = Object(error) as { code?: string; constraint?: string };
  return code === UNIQUE_VIOLATION ? constraint : undefined;
}
