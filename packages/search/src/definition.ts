import { sql, type RawBuilder } from 'kysely';

export interface IndexDefinition {
  /** The name that was given to `createSearchIndex`. */
  readonly name: string;
  /** The table whose rows are searched. Its primary key is a text column named `id`. */
  readonly table: string;
  /** The columns that are searched. In an `html` one, tags, comments and scripts are not words. */
  readonly columns: Readonly<Record<string, 'text' | 'html'>>;
  /**
   * With `stems`, a search finds other forms of its words, and may hold `"a phrase"`, `or` and `-word`. With
   * `prefixes`, each of its words must begin some word of the row, which suits names.
   */
  readonly match: 'stems' | 'prefixes';
}

/** The table with one entry for each row. */
export function entriesOf({ name }: IndexDefinition): RawBuilder<unknown> {
  return sql.id(name);
}

/** The table whose one row says how entries are made. Every replica obeys it, whatever its own setting. */
export function stateOf({ name }: IndexDefinition): RawBuilder<unknown> {
  return sql.id(`${name}_state`);
}

/** The Snowball dictionary of the language in a state row named `state`. It is null where nothing is stemmed. */
export const DICTIONARY = sql`('pg_catalog.' || nullif(state.language, 'none') || '_stem')::regdictionary`;

/** The only lexeme of a text that has too many to list. Every search examines such a text. */
export const UNLISTED = '*';
