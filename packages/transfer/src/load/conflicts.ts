import { sql, type RawBuilder } from 'kysely';
import { MAX_EXAMPLES } from '../notes.js';
import type { Staged } from '../transfer.js';

export interface UniqueName {
  readonly column: string;
  readonly maxLength: number;
  /** The form in which two names are compared. */
  normalize(name: RawBuilder<unknown>): RawBuilder<unknown>;
  /** A condition that holds if a stored row has this normalized name. */
  isTaken(name: RawBuilder<unknown>): RawBuilder<unknown>;
  /** Sorts the rows that want one name. The first keeps it. */
  readonly precedence?: string;
  /** What to call the names that are changed. */
  readonly what: string;
}

/** Appends -2, -3 and so on to each staged name that a stored row or another staged row has. */
export async function numberTakenNames(staged: Staged, unique: UniqueName): Promise<void> {
  const { db, table } = staged;
  const column = sql.id('staged', unique.column);
  const name = unique.normalize(column);
  await sql`create temporary table numbered (position integer primary key, wanted text, number integer)`.execute(db);

  // A numbered name may be taken too, so this goes on until none is.
  for (;;) {
    const { numAffectedRows } = await sql`
      insert into numbered
      select position, wanted, 1 + row_number() over (partition by name order by rank) from (
        select position, ${column} as wanted, ${name} as name, row_number() over (
          partition by ${name} order by number is not null, ${sql.raw(unique.precedence ?? 'position')}, position
        ) as rank
        from ${table} as staged left join numbered using (position) where not is_stored
      ) as ranked
      where rank > 1 or ${unique.isTaken(sql`ranked.name`)}
      on conflict (position) do update set number = numbered.number + excluded.number - 1`.execute(db);
    if (!numAffectedRows) break;

    const numberedName = sql`left(wanted, ${sql.lit(unique.maxLength)} - length('-' || number)) || '-' || number`;
    await sql`
      update ${table} as staged set ${sql.id(unique.column)} = ${numberedName}
      from numbered where numbered.position = staged.position and ${column} <> ${numberedName}`.execute(db);
  }

  await noteChanges(
    staged,
    unique.what,
    sql`select position, wanted || ' is now ' || ${column} as example from numbered join ${table} as staged using (position)`,
  );
  await sql`drop table numbered`.execute(db);
}

/** Runs a statement that returns the `position` and an `example` of each row that was changed, and notes them. */
export async function noteChanges({ db, notes }: Staged, what: string, statement: RawBuilder<unknown>): Promise<void> {
  const { rows } = await sql<{ example: string; total: number }>`
    with changed as (${statement})
    select example, count(*) over ()::integer as total from changed order by position limit ${MAX_EXAMPLES}`.execute(
    db,
  );
  const examples = rows.map(({ example }) => example);
  if (rows[0]) notes.add('changed', what, examples, rows[0].total);
}
