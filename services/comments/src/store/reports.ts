import type { Listing } from '@braid/kit';
import { sql, type Insertable } from 'kysely';
import { reportIds } from '../contracts.js';
import type { Db, ReportRow, Tables } from './tables.js';

export function reportListing(db: Db, status: 'OPEN' | 'RESOLVED'): Listing<ReportRow> {
  const isOpen = status === 'OPEN';
  return {
    key: `reports ${status}`,
    ids: reportIds,
    order: isOpen ? 'oldest first' : 'newest first',
    counter: { name: 'report_counts', key: status },
    rows: () =>
      db
        .selectFrom('reports')
        .selectAll()
        .select(sql.ref<Date>(isOpen ? 'createdAt' : 'resolvedAt').as('listedAt'))
        .where('resolvedAt', isOpen ? 'is' : 'is not', null),
  };
}

/** Adds a report, or returns the open one that its reporter has already made of the same thing. */
export function openReport(tx: Db, report: Insertable<Tables['reports']>): Promise<ReportRow> {
  return tx
    .insertInto('reports')
    .values(report)
    .onConflict((conflict) =>
      conflict
        .expression(sql`reporter_id, coalesce(comment_id, post_id)`)
        .where('resolvedAt', 'is', null)
        // An update that changes nothing, because "do nothing" returns no row.
        .doUpdateSet({ reason: sql.ref('reports.reason') }),
    )
    .returningAll()
    .executeTakeFirstOrThrow();
}

export function lockReport(tx: Db, id: string): Promise<ReportRow | undefined> {
  return tx.selectFrom('reports').selectAll().where('id', '=', id).forUpdate().executeTakeFirst();
}

export function resolveReport(tx: Db, id: string, resolverId: string, note: string | null): Promise<ReportRow> {
  return tx
    .updateTable('reports')
    .set({ resolvedAt: sql`now()`, resolverId, note })
    .where('id', '=', id)
    .returningAll()
    .executeTakeFirstOrThrow();
}

function someReports(tx: Db, column: 'postId' | 'reporterId' | 'resolverId', value: string, max: number) {
  return sql<string>`any(array${tx.selectFrom('reports').select('id').where(column, '=', value).limit(max)})`;
}

/** Deletes up to `max` of the reports about a post and its comments, or by a user. Returns whether there were any. */
export async function deleteSomeReports(
  tx: Db,
  column: 'postId' | 'reporterId',
  value: string,
  max: number,
): Promise<boolean> {
  const some = tx.deleteFrom('reports').where('id', '=', someReports(tx, column, value, max));
  return (await some.executeTakeFirst()).numDeletedRows > 0n;
}

/** Takes a moderator's id off up to `max` of the reports that they resolved. Returns whether there were any. */
export async function forgetResolver(tx: Db, userId: string, max: number): Promise<boolean> {
  const some = tx
    .updateTable('reports')
    .set({ resolverId: null })
    .where('id', '=', someReports(tx, 'resolverId', userId, max));
  return (await some.executeTakeFirst()).numUpdatedRows > 0n;
}
