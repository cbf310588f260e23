import { Refusal, type Logger } from '@braid/runtime';
import { CompiledQuery, PostgresDriver } from 'kysely';
import pg from 'pg';
import type { Engine } from './engine.js';

const POOL_SIZE = 10;
const CONNECT_TIMEOUT_MS = 5_000;
const STATEMENT_TIMEOUT_MS = 30_000;

export async function connectToServer(url: string, logger: Logger): Promise<Engine> {
  const config = { connectionString: url, connectionTimeoutMillis: CONNECT_TIMEOUT_MS, keepAlive: true };
  await checkReachable(url, config);

  const pools: pg.Pool[] = [];
  return {
    driverFor(schema) {
      const pool = new pg.Pool({ ...config, max: POOL_SIZE, application_name: `braid ${schema}` });
      // A database restart raises `error` on every connection, and on the pool too for the idle ones.
      // Unheard, either would end the process.
      pool.on('connect', (client) => client.on('error', (err) => logger.debug({ err }, 'database connection failed')));
      pool.on('error', (error) => logger.warn({ schema, reason: error.message }, 'lost a database connection'));
      pools.push(pool);

      const setUp = `set search_path to "${schema}"; set statement_timeout = ${STATEMENT_TIMEOUT_MS}; set jit = off`;
      return new PostgresDriver({
        pool,
        onCreateConnection: async (connection) => void (await connection.executeQuery(CompiledQuery.raw(setUp))),
      });
    },
    async close() {
      await Promise.all(pools.splice(0).map((pool) => (pool.ending ? undefined : pool.end())));
    },
  };
}

async function checkReachable(url: string, config: pg.ClientConfig): Promise<void> {
  if (!/^postgres(ql)?:\/\//.test(url)) {
    throw new Refusal('The database URL must look like postgres://user:password@host:5432/database.');
  }
  const client = new pg.Client(config);
  try {
    await client.connect();
  } catch (error) {
    const { message, code } = error as NodeJS.ErrnoException;
    throw new Refusal(
      `Cannot connect to PostgreSQL at ${client.host}:${client.port}/${client.database} (${message || code}). ` +
        'Check the database URL, and that the server is up.',
    );
  } finally {
    await client.end();
  }
}
