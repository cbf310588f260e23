import type { Check } from '@braid/transfer';
import { sql } from 'kysely';

/** What the column's unique index would refuse, found beforehand so that the rows can be named. */
export function uniquenessOf(column: 'username' | 'email'): Check[] {
  const lowered = (table: string) => sql`lower(${sql.id(table, column)})`;
  return [
    {
      column,
      fault: 'is taken by an existing account',
      offenders: (incoming) => sql`
        select position from ${incoming} as incoming join users on ${lowered('users')} = ${lowered('incoming')}`,
    },
    {
      column,
      fault: 'is taken by an earlier row, in this or another letter case',
      offenders: (incoming) => sql`
        select position from (
          select position, row_number() over (partition by ${lowered('incoming')} order by position) as rank
          from ${incoming} as incoming
        ) as ranked where rank > 1`,
    },
  ];
}
