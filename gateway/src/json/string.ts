const NEEDS_ESCAPING = /[^ !#-[\]-\ud7ff]/;

/** Whether a string's JSON is just the string between quotes. */
export function isPlainText(text: string): boolean {
  return !NEEDS_ESCAPING.test(text);
}

/** The same text, in one piece and at a byte a character. V8 doubles the size of all that is joined to a wider one. */
export function compact(text: string): string {
  return Buffer.from(text).toString();
}
