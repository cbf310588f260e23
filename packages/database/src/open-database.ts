import { CamelCasePlugin, Kysely, PostgresAdapter, PostgresIntrospector, PostgresQueryCompiler } from 'kysely';
import type { Database, DatabaseOptions } from './database.js';
import type { Engine } from './engine.js';
import { migrate, type Migration } from './migrate.js';

const SCHEMA_NAME = /^[a-z][a-z0-9_-]{0,62}$/;

export async function openDatabase(options: DatabaseOptions): Promise<Database> {
  const engine = await startEngine(options);
  return {
    async open<Tables>(owner: string, migrations: readonly Migration[]) {
      if (!SCHEMA_NAME.test(owner)) throw new Error(`A schema name must match ${SCHEMA_NAME}, but got "${owner}".`);
      const db = new Kysely<Tables>({
        dialect: {
          createDriver: () => engine.driverFor(owner),
          createAdapter: () => new PostgresAdapter(),
          createQueryCompiler: () => new PostgresQueryCompiler(),
          createIntrospector: (kysely) => new PostgresIntrospector(kysely),
        },
        plugins: [new CamelCasePlugin({ maintainNestedObjectKeys: true })],
        log: ({ query, queryDurationMillis: durationMs, level }) =>
          options.onStatement?.({ owner, sql: query.sql, durationMs, failed: level === 'error' }),
      });
      const applied = await migrate(db, owner, migrations);
      if (applied.length > 0) options.logger.debug({ owner, applied }, 'migrated');
      return db;
    },
    close: () => engine.close(),
  };
}

// Loaded on demand, so that a process pays only for the engine that it uses.
async function startEngine({ url, dataDir, logger }: DatabaseOptions): Promise<Engine> {
  if (url) return (await import('./server-engine.js')).connectToServer(url, logger);
  return (await import('./embedded-engine.js')).startEmbedded(dataDir);
}
