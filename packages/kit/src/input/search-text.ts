const MOST_CHARACTERS = 256;

/** Whatever a person typed, made fit to send to PostgreSQL; undefined if that was nothing. */
export function searchText(typed: string | null | undefined): string | undefined {
  if (!typed?.trim()) return undefined;
  return typed
    .trim()
    .slice(0, MOST_CHARACTERS)
    .replace(/[\p{Cc}\p{Surrogate}]/gu, ' ');
}
