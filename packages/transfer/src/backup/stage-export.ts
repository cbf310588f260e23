import { ConfigError } from '@braid/runtime';
import { sql } from 'kysely';
import type { Source } from '../read/source.js';
import { RowWriter } from '../store/row-writer.js';
import type { Session } from '../store/session.js';
import type { Header, Heading } from './format.js';
import { damaged, readExport } from './read-export.js';
import { appliedMigrations, exportedTables } from './tables.js';

/** One of an export's tables, held in the temporary table `staged`. */
export interface StagedTable extends Heading {
  readonly staged: string;
  rows: number;
}

export interface StagedExport {
  readonly header: Header;
  readonly tables: readonly StagedTable[];
}

/**
 * Reads a whole export into temporary tables. Rejects one that is damaged or that these services have no tables for.
 */
export async function stageExport(
  file: Source,
  sessions: readonly Session[],
  didRead: () => void,
): Promise<StagedExport> {
  let header: Header | undefined;
  let writer: RowWriter | undefined;
  const tables: StagedTable[] = [];
  try {
    for await (const part of readExport(file)) {
      if (part.type === 'header') {
        header = part.header;
        await assertNotNewer(file, header, sessions);
      } else if (part.type === 'heading') {
        await writer?.finish();
        const table = { ...part.heading, staged: `restoring_${tables.length}`, rows: 0 };
        writer = await createStage(file, table, sessions);
        tables.push(table);
      } else {
        if (!writer) throw damaged(file, 'a row comes before any table');
        tables.at(-1)!.rows++;
        await writer.add(part.json);
        didRead();
      }
    }
    await writer?.finish();
  } catch (error) {
    // PostgreSQL's class 22 is for values that do not fit their type.
    const isBadValue = (error as { code?: string }).code?.startsWith('22');
    throw isBadValue ? damaged(file, `a row of ${tables.at(-1)?.table} cannot be read`) : error;
  }
  if (!header) throw damaged(file, 'it has no header');
  return { header, tables };
}

async function assertNotNewer(file: Source, { services }: Header, sessions: readonly Session[]): Promise<void> {
  for (const [service, migrations] of Object.entries(services)) {
    const session = sessions.find(({ kind }) => kind === service);
    const applied = session ? await appliedMigrations(session) : [];
    const unknown = migrations.find((name) => !applied.includes(name));
    if (unknown) {
      throw new ConfigError(
        `${file.name} comes from a newer Braid: its ${service} service has "${unknown}". Upgrade Braid.`,
      );
    }
  }
}

async function createStage(file: Source, table: StagedTable, sessions: readonly Session[]): Promise<RowWriter> {
  const session = sessions.find(({ kind }) => kind === table.service);
  const target = session && (await exportedTables(session)).find(({ name }) => name === table.table);
  const stray = table.columns.find((column) => !target?.columns.includes(column));
  if (!session || stray !== undefined) {
    const name = JSON.stringify(`${table.service}.${table.table}.${stray}`);
    throw new ConfigError(`${file.name} holds ${name}, which this database has no place for. Nothing was restored.`);
  }
  const columns = sql.join(table.columns.map((column) => sql.id(column)));
  await sql`create temporary table ${sql.id(table.staged)} as
    select ${columns} from ${sql.id(table.table)} with no data`.execute(session.db);
  return new RowWriter(session.db, table.staged);
}
