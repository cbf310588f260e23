import { sql, type Kysely, type RawBuilder } from 'kysely';

const KEYS_A_PAGE = 10_000;

/** The distinct values, other than null, of a query's one column. No transaction is open between pages. */
export async function* pagesOfKeys(db: Kysely<unknown>, query: RawBuilder<unknown>): AsyncGenerator<string[]> {
  await sql`declare keys no scroll cursor with hold for
    select distinct key from (${query}) as found (key) where key is not null`.execute(db);
  for (;;) {
    const { rows } = await sql<{ key: string }>`fetch ${sql.lit(KEYS_A_PAGE)} from keys`.execute(db);
    if (rows.length === 0) break;
    yield rows.map(({ key }) => key);
  }
  await sql`close keys`.execute(db);
}
