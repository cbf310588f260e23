import type { CheckResult, CheckSummary } from '@braid/registry-client';
import type { Db, KeptSchema } from './tables.js';

export interface KeptCheck {
  readonly summary: Omit<CheckSummary, 'id' | 'createdAt'>;
  readonly result: CheckResult;
  readonly schemas: readonly KeptSchema[];
}

/** Adds a check, deletes all but the `keep` latest, and returns its id. */
export async function addCheck(db: Db, { summary, result, schemas }: KeptCheck, keep: number): Promise<number> {
  const row = { summary: JSON.stringify(summary), result: JSON.stringify(result), schemas: JSON.stringify(schemas) };
  const { id } = await db.insertInto('checks').values(row).returning('id').executeTakeFirstOrThrow();
  const newestExpired = db.selectFrom('checks').select('id').orderBy('id', 'desc').offset(keep).limit(1);
  await db.deleteFrom('checks').where('id', '<=', newestExpired).execute();
  return id;
}

export async function listChecks(db: Db, limit: number, before: number | undefined): Promise<CheckSummary[]> {
  const query = db.selectFrom('checks').select(['id', 'createdAt', 'summary']).orderBy('id', 'desc').limit(limit);
  return (await (before === undefined ? query : query.where('id', '<', before)).execute()).map(toSummary);
}

export async function findCheck(db: Db, id: number): Promise<(KeptCheck & { summary: CheckSummary }) | undefined> {
  const row = await db.selectFrom('checks').selectAll().where('id', '=', id).executeTakeFirst();
  return row && { summary: toSummary(row), result: row.result, schemas: row.schemas };
}

function toSummary({
  id,
  createdAt,
  summary,
}: { id: number; createdAt: Date } & Pick<KeptCheck, 'summary'>): CheckSummary {
  return { id, createdAt: createdAt.toISOString(), ...summary };
}
