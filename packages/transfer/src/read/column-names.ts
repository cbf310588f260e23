import type { Column } from '../transfer.js';

/** A name without its case, spaces and punctuation: "User ID", `user_id` and `userId` are one. */
export function plainName(name: string): string {
  return name
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '');
}

/** Matches the names in a file to a kind's columns. */
export class ColumnNames {
  readonly required: readonly string[];
  readonly #columns = new Map([['id', 'id']]);

  constructor(columns: Readonly<Record<string, Column>>) {
    this.required = Object.keys(columns).filter((column) => columns[column]?.required);
    for (const [column, { alias }] of Object.entries(columns)) {
      for (const name of [column, alias ?? column]) this.#columns.set(plainName(name), column);
    }
  }

  columnOf(name: string): string | undefined {
    return this.#columns.get(plainName(name));
  }
}
