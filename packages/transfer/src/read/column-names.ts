import type { Column } from '../transfer.js';
import { normalize } from '../values/normalize.js';

/** A name without its case, spaces and punctuation: "User ID", `user_id` and `userId` are one. */
export function plainName(name: string): string {
  return normalize(name, 'NFKC')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '');
}

/** Matches the names in a file to a kind's columns. */
export class ColumnNames {
  readonly required: readonly string[];
  readonly #columns = new Map([['id', { column: 'id', rank: 0 }]]);

  constructor(columns: Readonly<Record<string, Column>>) {
    this.required = Object.keys(columns).filter((column) => columns[column]?.required);
    for (const [column, { aliases = [], fallbacks = [] }] of Object.entries(columns)) {
      for (const name of [column, ...aliases]) this.#columns.set(plainName(name), { column, rank: 0 });
      for (const [index, name] of fallbacks.entries()) this.#columns.set(plainName(name), { column, rank: index + 1 });
    }
  }

  columnOf(name: string): string | undefined {
    return this.match(name)?.column;
  }

  /** Of two names for one column, that of the lower rank is read. */
  match(name: string): { column: string; rank: number } | undefined {
    return this.#columns.get(plainName(name));
  }
}
