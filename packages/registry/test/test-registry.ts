import { createServer } from 'node:http';
import type { Database } from '@braid/database';
import { openTestDatabase } from '@braid/database/testing';
import { RegistryClient, type Grant } from '@braid/registry-client';
import { createLogger, listen } from '@braid/runtime';
import { onTestFinished } from 'vitest';
import { openRegistry, type RegistryOptions } from '../src/index.js';

const ADMIN_TOKEN = 'the admin token';

const logger = createLogger('test', { BRAID_LOG_LEVEL: 'error' });
let embedded: Promise<Database> | undefined;

async function emptyDatabase(): Promise<Database> {
  if (process.env.TEST_DATABASE_URL) {
    const database = await openTestDatabase({ logger });
    onTestFinished(() => database.close());
    return database;
  }
  const database = await (embedded ??= openTestDatabase({ logger }));
  await (await database.open('registry', [])).schema.dropSchema('registry').cascade().execute();
  return database;
}

/** A registry that lasts for one test. Given another's `database`, it is a replica, or the same one after a restart. */
export async function startRegistry(options: Partial<RegistryOptions> = {}) {
  const database = options.database ?? (await emptyDatabase());
  const registry = await openRegistry({ adminToken: ADMIN_TOKEN, logger, ...options, database });
  const { origin, drain } = await listen(createServer(registry.handle), { host: '127.0.0.1', port: 0 });
  onTestFinished(() => drain(0).then(registry.close));
  const admin = new RegistryClient(origin, ADMIN_TOKEN);

  return {
    ...registry,
    database,
    origin,
    admin,
    clientFor: async (name: string, grant: Grant) =>
      new RegistryClient(origin, (await admin.issueToken(name, grant)).token),
    send: (path: string, { token = ADMIN_TOKEN, headers, ...init }: RequestInit & { token?: string } = {}) =>
      fetch(origin + path, { ...init, headers: { authorization: `Bearer ${token}`, ...headers } }),
  };
}

export function used(name: string, coordinates: string[], count = 1, client: string | null = 'web') {
  return { id: `id-${name}`, name, client: { name: client, version: null }, count, coordinates };
}
