import { sql, type Kysely } from 'kysely';

export interface Migration {
  /** Recorded once applied, so it must never change. */
  readonly name: string;
  /** One or more statements. */
  readonly sql: string;
}

/**
 * Applies what is missing, in order, all or nothing, and returns the names applied. A recorded migration that this
 * build does not know is left alone: during a rolling deploy the old version must still start.
 */
export function migrate<T>(db: Kysely<T>, schema: string, migrations: readonly Migration[]): Promise<string[]> {
  return db.transaction().execute(async (tx) => {
    await sql`set local statement_timeout = 0`.execute(tx);
    // Replicas that start together queue here, and all but the first find nothing to do.
    await sql`select pg_advisory_xact_lock(hashtextextended(${`migrate ${schema}`}, 0))`.execute(tx);

    // "if not exists" would ask for the right to create schemas even of a role that was given one.
    const existing = await sql`select from pg_namespace where nspname = ${schema}`.execute(tx);
    if (existing.rows.length === 0) await sql`create schema ${sql.id(schema)}`.execute(tx);
    await sql`create table if not exists migrations (
      name text primary key,
      applied_at timestamptz not null default now()
    )`.execute(tx);

    const { rows } = await sql<{ name: string }>`select name from migrations`.execute(tx);
    const missing = migrations.filter(({ name }) => !rows.some((row) => row.name === name));
    for (const migration of missing) {
      await sql
        .raw(migration.sql)
        .execute(tx)
        .catch((cause: Error) => {
          throw new Error(`Migration "${migration.name}" of ${schema} failed: ${cause.message}`, { cause });
        });
      await sql`insert into migrations (name) values (${migration.name})`.execute(tx);
    }
    return missing.map(({ name }) => name);
  });
}
