import type { CompiledQuery, DatabaseConnection, Driver } from 'kysely';
import type { StatementWatcher } from './database.js';

/** Makes `driver` tell `watch` of each statement. Kysely's own log tells only of those that have ended. */
export function watchDriver(driver: Driver, watch: StatementWatcher): Driver {
  const watched = new WeakSet<DatabaseConnection>();
  const acquire = driver.acquireConnection.bind(driver);

  // In place, since a driver takes back only the very connection that it gave.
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
