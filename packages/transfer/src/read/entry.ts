/** One row as the file has it. */
export interface Entry {
  /** `users`, `posts` or `comments`. */
  readonly kind: string;
  /** The line on which it begins. */
  readonly line: number;
  readonly names: readonly string[];
  readonly values: readonly unknown[];
  /** What is wrong with the row as a whole, if anything. */
  readonly fault?: string;
}

/** No row that the services accept comes near this many characters, so a longer one is a quote left open. */
export const LONGEST_ROW = 8_000_000;
