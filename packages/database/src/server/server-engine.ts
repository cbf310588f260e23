import { Refusal, type Logger } from '@braid/runtime';
import pg from 'pg';
import type { Engine } from '../engine.js';
import { ConnectionPool } from './connection-pool.js';
import { listenOnServer } from './listen-on-server.js';
import { serverDriver } from './server-driver.js';

const CONNECT_TIMEOUT_MS = 5_000;

export async function connectToServer(url: string, logger: Logger): Promise<Engine> {
  const config = { connectionString: url, connectionTimeoutMillis: CONNECT_TIMEOUT_MS, keepAlive: true };
  await checkReachable(url, config);

  const pools: ConnectionPool[] = [];
  return {
    driverFor(schema, options) {
      const pool = new ConnectionPool(config, schema, options, logger);
      pools.push(pool);
      return serverDriver(pool);
    },
    listen: (schema, listener) => listenOnServer(config, schema, listener),
    async close() {
      await Promise.all(pools.splice(0).map((pool) => pool.end()));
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
