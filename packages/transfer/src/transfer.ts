import type { Database } from '@braid/database';
import type { Envelope, EventKind } from '@braid/events';
import type { IdKind, ServiceDefinition } from '@braid/kit';
import type { Kysely, RawBuilder } from 'kysely';
import type { z } from 'zod';
import type { Notes } from './notes.js';

/** How a service imports and exports rows. Its main table and its kind of row have the service's name. */
export interface Transfer<Valid = unknown> {
  readonly service: ServiceDefinition;
  readonly ids: IdKind;
  /** What a file may hold besides `id`. A reference fills the table's column of the same name. */
  readonly columns: Readonly<Record<string, Column>>;
  /**
   * The names that the first release read. It remembered each row by a digest of these columns alone, and a file that
   * it imported must still be recognized.
   */
  readonly originalNames: readonly string[];
  /** What a row makes public. It decides which unknown column names are suspected of marking a row as hidden. */
  readonly publishes: 'profile' | 'content';
  /** The service's input rules, over the columns that are not references. A date arrives as RFC 3339 text in UTC. */
  readonly rules: z.ZodType<Valid>;
  /** The rest of the table's row, by SQL name. Every row must give the same names. */
  toRow(valid: Valid, now: string): Record<string, unknown>;
  /** Checks that need more than one row, such as uniqueness. */
  readonly checks: readonly Check[];
  readonly adapter?: Adapter<Valid>;
  /** What `toRow` gives for other tables than the main one: those columns' SQL types, and what writes them there. */
  readonly related?: {
    readonly columns: Readonly<Record<string, string>>;
    /** Runs in the transaction that has added the `staged` rows. */
    write(staged: RawBuilder<unknown>, tx: Kysely<unknown>): Promise<unknown>;
  };
  /** Brings the search index up to date, after an import or a restore has committed. */
  index?(db: Kysely<unknown>): Promise<void>;
  /** Which rows are drafts, as a condition on the table's columns. */
  readonly drafts?: string;
  /** The rows that nothing may refer to: a condition on the table's columns, and what such a row is. */
  readonly unreferenceable?: { readonly when: string; readonly what: string };
  /**
   * What other services hear by events of a row's status, as a select list, and the rows that they must hear it of.
   * An import sends no such events, and an export holds none that were on their way.
   */
  readonly status?: { readonly columns: string; readonly when: string };
  /**
   * The table in which this service keeps the `status` of another kind, and what merges `rows` like its own into it.
   * The rows of an adapted file may therefore refer to that kind's unreferenceable rows.
   */
  readonly follows?: {
    readonly kind: string;
    readonly table: string;
    write(rows: RawBuilder<unknown>, tx: Kysely<unknown>): Promise<unknown>;
  };
  /** The event by which other services learn that a row is gone, and its field for the id. */
  readonly deletion?: { readonly event: Pick<EventKind<Envelope['data']>, 'type' | 'version'>; readonly field: string };
  /** Where the tables hold other services' ids, as `table.column`, by those services' names. */
  readonly foreignIds?: Readonly<Record<string, readonly string[]>>;
  /** The tables that an export leaves out. It takes every other, so a new one needs no mention. */
  readonly notExported?: readonly string[];
}

/** Makes the rows of another system's export fit, since its owner did not write it and cannot be asked to edit it. */
export interface Adapter<Valid> {
  /** Replaces or removes, in place, the values that `rules` would reject. */
  fit(input: Record<string, unknown>, notes: Notes): void;
  /** Used in place of the transfer's own. */
  readonly rules: z.ZodType<Valid>;
  /** Changes the staged rows that would fail the transfer's checks. */
  resolveConflicts?(staged: Staged): Promise<void>;
  /** Used in place of the transfer's own, for the conflicts that remain. */
  readonly checks?: readonly Check[];
}

/**
 * The rows to be added, in a temporary table with the main table's columns and `position`. A row that turns out to be a
 * stored one takes that row's `id`, and `is_stored` is set.
 */
export interface Staged {
  readonly db: Kysely<unknown>;
  readonly table: RawBuilder<unknown>;
  readonly notes: Notes;
}

export type Column = {
  /** With `header`, a CSV file must have the column, and the rules say when a cell may be empty. */
  readonly required?: true | 'header';
  /** Other names for the column. A row that has two of them must agree with itself. */
  readonly aliases?: readonly string[];
  /** Names that are read only when the column and those earlier in this list have no value. */
  readonly fallbacks?: readonly string[];
  /** What an absent value counts as in a row's digest. */
  readonly default?: string;
  /**
   * Marks a column that says whether a row is public. If it is `expected`, an empty cell reaches the rules as null,
   * and once a row has a value there, a JSON row with no such column at all is a problem.
   */
  readonly visibility?: 'optional' | 'expected';
} & (
  | { readonly type: 'text' | 'line' | 'name' | 'keyword' | 'list' | 'date' | 'boolean' | 'boolean or date' }
  | { readonly type: 'reference'; readonly to: string }
);

export const CREATED_AT_NAMES = [
  'created',
  'createdOn',
  'createdDate',
  'dateCreated',
  'creationDate',
  'insertedAt',
  'date',
];
export const UPDATED_AT_NAMES = [
  'updated',
  'updatedOn',
  'updatedDate',
  'dateUpdated',
  'lastUpdated',
  'modified',
  'modifiedAt',
  'dateModified',
  'lastModified',
  'lastmod',
  'editedAt',
];

export interface Check {
  readonly column: string;
  /** The rest of a sentence whose subject is the value, such as "is taken by an earlier row". */
  readonly reason: string;
  /**
   * A query for the `position` of each row that breaks the rule. `incoming` names the rows to be added: the table's
   * columns, with references resolved, and `position`.
   */
  violations(incoming: RawBuilder<unknown>, db: Kysely<unknown>): RawBuilder<unknown> | Promise<RawBuilder<unknown>>;
}

/** A service and the database that holds its tables. In a list, each comes after the services that it refers to. */
export interface Place {
  readonly transfer: Transfer;
  readonly database: Database;
  readonly isEmbedded: boolean;
}

/** `fraction` runs from 0 to 1, where it is known. */
export type OnProgress = (step: string, fraction?: number) => void;
