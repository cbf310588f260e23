import { CamelCasePlugin, Kysely, PostgresAdapter, PostgresIntrospector, PostgresQueryCompiler } from 'kysely';
import type { CompiledQuery, DatabaseConnection, Driver } from 'kysely';
import type { Database, DatabaseOptions, HandleOptions, StatementWatcher } from './database.js';
import type { Engine } from './engine.js';
import { migrate, type Migration } from './migrate.js';

const SCHEMA_NAME = /^[a-z][a-z0-9_-]{0,62}$/;

export async function openDatabase(options: DatabaseOptions): Promise<Database> {
  const { logger, onStatement } = options;
  const engine = await startEngine(options);

  function handleOn<Tables>(owner: string, handle: HandleOptions): Kysely<Tables> {
    const driver = engine.driverFor(checked(owner), handle);
    return new Kysely<Tables>({
      dialect: {
        createDriver: () => (handle.watch ? watchDriver(driver, handle.watch) : driver),
        createAdapter: () => new PostgresAdapter(),
        createQueryCompiler: () => new PostgresQueryCompiler(),
        createIntrospector: (kysely) => new PostgresIntrospector(kysely),
      },
      plugins: [new CamelCasePlugin({ maintainNestedObjectKeys: true })],
      log:
        onStatement &&
        (({ query, queryDurationMillis: durationMs, level }) =>
          onStatement({ owner, sql: query.sql, durationMs, failed: level === 'error' })),
    });
  }

  return {
    async open<Tables>(owner: string, migrations: readonly Migration[], handle: HandleOptions = {}) {
      const migrator = handleOn(owner, {});
      const applied = await migrate(migrator, owner, migrations).finally(() => migrator.destroy());
      if (applied.length > 0) logger.debug({ owner, applied }, 'migrated');
      return handleOn<Tables>(owner, handle);
    },
    listen: async (owner, listener) => engine.listen(checked(owner), listener),
    canListen: engine.canListen,
    readOnlyStatements: engine.readOnlyStatements,
    close: () => engine.close(),
  };
}

function checked(owner: string): string {
  if (SCHEMA_NAME.test(owner)) return owner;
  throw new Error(`A schema name must match ${SCHEMA_NAME}, but got "${owner}".`);
}

// Loaded on demand, so that a process pays only for the engine that it uses.
async function startEngine({ url, directUrl, dataDir, archive, logger }: DatabaseOptions): Promise<Engine> {
  if (url) return (await import('./server/server-engine.js')).connectToServer(url, directUrl, logger);
  return (await import('./embedded-engine.js')).startEmbedded(dataDir, archive);
}

/** Makes `driver` tell `watch` of each statement. Kysely's own log tells only of those that have ended. */
function watchDriver(driver: Driver, watch: StatementWatcher): Driver {
  const watched = new WeakSet<DatabaseConnection>();
  const acquire = driver.acquireConnection.bind(driver);

  // The connection is changed in place, because a driver releases only the same object that it returned.
  driver.acquireConnection = async () => {
    const connection = await acquire();
    if (watched.has(connection)) return connection;
    watched.add(connection);

    const execute = connection.executeQuery.bind(connection);
    connection.executeQuery = async <Row>(query: CompiledQuery) => {
      const end = watch(query.sql);
      try {
        const result = await execute<Row>(query);
        end(false);
        return result;
      } catch (error) {
        end(true);
        throw error;
      }
    };
    return connection;
  };
  return driver;
}
