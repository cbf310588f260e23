import type { IdKind } from '@braid/kit';
import { sql, type RawBuilder } from 'kysely';
import { RowWriter } from '../store/row-writer.js';
import type { Session } from '../store/session.js';
import { MAX_SHOWN, type Problems } from './problems.js';
import { CONTENT_KEY, type Row, type RowReader } from './row-reader.js';

interface Violation {
  position: number;
  line: number;
  value: unknown;
  reason: string;
  total: number;
}

/** A file's rows of one kind, in a temporary table beside the service's own. */
export class Stage {
  readonly table: RawBuilder<unknown>;
  /** How many rows the file has. */
  size = 0;
  /** The table's columns that the rows fill. */
  columns: readonly string[] = [];
  readonly #name: string;
  readonly #writer: RowWriter;
  readonly #ids: Iterator<string, never>;

  constructor(
    readonly session: Session,
    readonly reader: RowReader,
    private readonly problems: Problems,
  ) {
    this.#name = `staged_${session.kind}`;
    this.table = sql.id(this.#name);
    this.#ids = risingIds(session.transfer.ids);
    this.#writer = new RowWriter(session.db, this.#name);
  }

  async create(): Promise<void> {
    const related = Object.entries(this.session.transfer.related?.columns ?? {}).map(
      ([column, type]) => sql`null::${sql.raw(type)} as ${sql.id(column)},`,
    );
    await sql`create temporary table ${this.table} as
      select 0 as position, 0 as line, id as key, null::uuid as digest, null::uuid as original_digest,
        false as lacks_visibility, false as is_stored, ${sql.join(related, sql` `)} *
      from ${sql.id(this.session.kind)}
      with no data`.execute(this.session.db);
  }

  add({ key, digest, originalDigest, lacksVisibility, values }: Row, line: number, position: number): Promise<void> {
    if (this.columns.length === 0) {
      const related = this.session.transfer.related?.columns ?? {};
      this.columns = ['id', ...Object.keys(values).filter((column) => !(column in related))];
    }
    const id = this.#ids.next().value;
    const staging = { position, line, key, digest, original_digest: originalDigest, lacks_visibility: lacksVisibility };
    return this.#writer.add(JSON.stringify(Object.assign(values, staging, { id, is_stored: false })));
  }

  /** Document stores leave a draft's `publishedAt` out, and other tools write `published` only where it is false. */
  async reportPossibleDrafts(): Promise<void> {
    if (this.reader.publishedBy === undefined) return;
    const reason = `has no ${JSON.stringify(this.reader.publishedBy)}, unlike other rows, so it may be a draft. Give it a "status"`;
    const { db, kind } = this.session;
    const { rows } = await sql<Pick<Violation, 'position' | 'line' | 'total'>>`
      select position, line, count(*) over ()::integer as total from ${this.table}
      where lacks_visibility order by position limit ${MAX_SHOWN}`.execute(db);
    const problems = rows.map(({ position, line }) => ({ kind, position, line, reason }));
    this.problems.add(problems, rows[0]?.total ?? 0);
  }

  /** How many of the staged rows meet an SQL condition. */
  async count(condition: string): Promise<number> {
    const query = sql<{ count: number }>`select count(*)::integer from ${this.table} where ${sql.raw(condition)}`;
    return (await query.execute(this.session.db)).rows[0]!.count;
  }

  async finish(): Promise<void> {
    await this.#writer.finish();
    await sql`create index on ${this.table} (key); analyze ${this.table}`.execute(this.session.db);
  }

  /** Reports the rows that a query finds. It gives the `position` and the `reason` of each. */
  async report(column: string, query: RawBuilder<unknown>): Promise<void> {
    const { db, kind } = this.session;
    // Without "materialized", the limit would tempt the planner to a loop that is quick only if many rows are bad.
    const { rows } = await sql<Violation>`
      with found as materialized (
        select position, line, ${sql.id(column === 'id' ? 'key' : column)} as value, reason
        from (${query}) as violations join ${this.table} using (position)
      )
      select *, count(*) over ()::integer as total from found order by position limit ${MAX_SHOWN}`.execute(db);

    const problems = rows.map(({ position, line, value, reason }) => {
      const hasNoId = column === 'id' && String(value).startsWith(CONTENT_KEY);
      return { kind, position, line, reason, ...(!hasNoId && { column: this.reader.spellingOf(column), value }) };
    });
    this.problems.add(problems, rows[0]?.total ?? 0);
  }
}

/** Generating random bytes costs as much as reading a row, so a run of ids shares the prefix of one generated id. */
function* risingIds(ids: IdKind): Generator<string, never> {
  for (;;) {
    const beginning = ids.create().slice(0, -2);
    for (let count = 0; count < 36 ** 2; count++) yield beginning + count.toString(36).padStart(2, '0');
  }
}
