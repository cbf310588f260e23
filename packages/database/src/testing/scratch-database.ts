import { randomBytes } from 'node:crypto';
import { createLogger } from '@braid/runtime';
import pg from 'pg';
import type { Database, DatabaseOptions } from '../database.js';
import { openDatabase } from '../open-database.js';

/** Makes an empty database on the server that `adminUrl` names. */
export async function createScratchDatabase(adminUrl: string): Promise<{ url: string; drop(): Promise<void> }> {
  const name = `braid_test_${randomBytes(6).toString('hex')}`;
  await administer(adminUrl, `create database ${name}`);
  const url = new URL(adminUrl);
  url.pathname = `/${name}`;
  return { url: url.href, drop: () => administer(adminUrl, `drop database if exists ${name} with (force)`) };
}

/** An empty database that goes when it is closed: on TEST_DATABASE_URL's server if that is set, else in memory. */
export async function openTestDatabase(options: Omit<DatabaseOptions, 'url' | 'dataDir'>): Promise<Database> {
  const adminUrl = process.env.TEST_DATABASE_URL;
  if (!adminUrl) return openDatabase(options);

  const scratch = await createScratchDatabase(adminUrl);
  const database = await openDatabase({ ...options, url: scratch.url });
  return { ...database, close: () => database.close().finally(scratch.drop) };
}

/**
 * Gives a new data folder its empty database.
 * @deprecated A program that opens a new data folder does the same, as quickly.
 */
export async function prepareDataFolder(dataDir: string): Promise<void> {
  const database = await openDatabase({ dataDir, logger: createLogger('test') });
  await database.close();
}

async function administer(url: string, statement: string): Promise<void> {
  const client = new pg.Client(url);
  await client.connect();
  await client.query(statement).finally(() => client.end());
}
