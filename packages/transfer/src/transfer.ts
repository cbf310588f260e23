import type { Database } from '@braid/database';
import type { Envelope, EventKind } from '@braid/events';
import type { IdKind, ServiceDefinition } from '@braid/kit';
import type { Kysely, RawBuilder } from 'kysely';
import type { z } from 'zod';

/** How a service takes rows in and gives them out. Its main table, and its rows' kind, are named as it is. */
export interface Transfer<Valid = unknown> {
  readonly service: ServiceDefinition;
  readonly ids: IdKind;
  /** What a file may hold besides `id`. A reference fills the table's column of the same name. */
  readonly columns: Readonly<Record<string, Column>>;
  /** The service's input rules, over the columns that are neither references nor dates. */
  readonly rules: z.ZodType<Valid>;
  /** The rest of the table's row, by SQL name. Every row must give the same names. */
  toRow(valid: Valid, createdAt: string): Record<string, unknown>;
  /** The rules that one row cannot be judged by alone. */
  readonly checks: readonly Check[];
  /** The rows that nothing may refer to: a condition on the table's columns, and what such a row is. */
  readonly unfit?: { readonly when: string; readonly what: string };
  /** The event by which other services learn that a row is gone, and its field for the id. */
  readonly deletion?: { readonly event: Pick<EventKind<Envelope['data']>, 'type' | 'version'>; readonly field: string };
  /** Where the tables hold other services' ids, as `table.column`, by those services' names. */
  readonly foreignIds?: Readonly<Record<string, readonly string[]>>;
  /** The tables that an export leaves out. It takes every other, so a new one needs no mention. */
  readonly notExported?: readonly string[];
}

export type Column = { readonly required?: true; readonly alias?: string } & (
  { readonly type: 'text' | 'line' | 'keyword' | 'list' | 'date' } | { readonly type: 'reference'; readonly to: string }
);

export interface Check {
  readonly column: string;
  /** Continues a sentence whose subject is the value. */
  readonly fault: string;
  /**
   * A query for the `position` of each row that breaks the rule. `incoming` names the rows to be added: the table's
   * columns, with references resolved, and `position`.
   */
  offenders(incoming: RawBuilder<unknown>, db: Kysely<unknown>): RawBuilder<unknown> | Promise<RawBuilder<unknown>>;
}

/** A service and where its tables are. In a list, each comes after those that it refers to. */
export interface Place {
  readonly transfer: Transfer;
  readonly database: Database;
  readonly isEmbedded: boolean;
}

/** `fraction` runs from 0 to 1, where it is known. */
export type OnProgress = (step: string, fraction?: number) => void;
