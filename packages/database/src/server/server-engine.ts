import { ConfigError, type Logger } from '@braid/runtime';
import type { Engine } from '../engine.js';
import { DatabaseUnavailableError } from '../errors.js';
import { ConnectionPool } from './connection-pool.js';
import { Endpoint } from './endpoint.js';
import { listenOnServer } from './listen-on-server.js';
import { checkDirect, inspect, POOLER } from './pooler.js';
import { serverDriver } from './server-driver.js';

export async function connectToServer(url: string, directUrl: string | undefined, logger: Logger): Promise<Engine> {
  const main = new Endpoint(url, process.env);
  const direct = directUrl ? new Endpoint(directUrl, process.env) : undefined;
  const pooling = await inspect(main);
  if (direct) await checkDirect(direct, main);

  const sslmode = main.unverifiedMode ?? direct?.unverifiedMode;
  if (sslmode) logger.warn({ sslmode }, "the database's certificate is not checked; sslmode=verify-full checks it");
  if (pooling === 'transaction') logger.info({ server: main.name }, `the database is behind ${POOLER}`);

  /** The endpoint whose connections keep their session, if there is one. */
  const steady = direct ?? (pooling === 'transaction' ? undefined : main);
  const lacksSession = (what: string) =>
    `${what} needs a session of its own, but ${main.name} is ${POOLER}. ` +
    'Set DIRECT_DATABASE_URL, or SERVICE_DIRECT_DATABASE_URL with the name of the service, to PostgreSQL itself.';

  const pools: ConnectionPool[] = [];
  let readOnlyStatements = 0;
  const onReadOnlyStatement = () => void readOnlyStatements++;
  return {
    canListen: steady !== undefined,
    readOnlyStatements: () => readOnlyStatements,
    driverFor(schema, handle) {
      const endpoint = handle.needsSession ? steady : main;
      if (!endpoint) throw new ConfigError(lacksSession(`This work on ${schema}`));
      const isPooled = endpoint === main && pooling === 'transaction';
      const pool = new ConnectionPool({ endpoint, schema, handle, isPooled, logger, onReadOnlyStatement });
      pools.push(pool);
      return serverDriver(pool);
    },
    async listen(schema, listener) {
      if (!steady) throw new DatabaseUnavailableError(new Error(lacksSession('LISTEN')));
      const echoFrom = direct || pooling !== 'none' ? main : undefined;
      return listenOnServer({ endpoint: steady, echoFrom }, schema, listener);
    },
    async close() {
      await Promise.all(pools.splice(0).map((pool) => pool.end()));
    },
  };
}
