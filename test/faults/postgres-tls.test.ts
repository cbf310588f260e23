import { execFile } from 'node:child_process';
import { appendFile, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { openDatabase } from '@braid/database';
import { createLogger } from '@braid/runtime';
import { sql } from 'kysely';
import { beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { scratchFolder } from '../support/scratch-folder.js';
import { makeCertificates } from './certificates.js';
import { freePort, type Killable } from './killable.js';
import { findServer, giveToPostgres, postgresProcess, runSql, USES_SERVERS } from './servers.js';

const [initdb, openssl] = [findServer('initdb'), findServer('openssl')];
const logger = createLogger('test', { BRAID_LOG_LEVEL: 'silent' });
const TRANSPORT =
  "select case when ssl then 'TLS' else 'plain' end as via from pg_stat_ssl where pid = pg_backend_pid()";
/** Each database takes the kind of connection that it is named for. */
const RULES = `host postgres all 127.0.0.1/32 trust
hostssl tls_only all 127.0.0.1/32 trust
hostnossl plain_only all 127.0.0.1/32 trust
hostssl by_certificate all 127.0.0.1/32 cert
`;

describe.runIf(USES_SERVERS && initdb && openssl)('sslmode', () => {
  let folder: string, port: number, server: Killable;

  beforeAll(async () => {
    const files = await scratchFolder();
    [folder, port] = [files.path, await freePort()];
    server = await postgresProcess(initdb!, port, folder);
    await giveToPostgres((await makeCertificates(openssl!, folder))('server.key'));
    await appendFile(join(folder, 'postgresql.conf'), "ssl = on\nssl_ca_file = 'ca.crt'\n");
    await writeFile(join(folder, 'pg_hba.conf'), RULES);
    await server.start();
    for (const name of ['tls_only', 'plain_only', 'by_certificate']) {
      await runSql(urlOf('127.0.0.1/postgres'), `create database ${name}`);
    }
    return () => server.kill('SIGINT').then(files.remove);
  });

  const urlOf = (place: string) =>
    `postgres://postgres@${place.replace('/', `:${port}/`).replace(/\w+\.(crt|key)/g, (file) => join(folder, file))}`;

  async function byBraid(place: string, env: Record<string, string> = {}): Promise<string> {
    for (const [name, value] of Object.entries({ HOME: folder, ...env })) vi.stubEnv(name, value);
    onTestFinished(() => void vi.unstubAllEnvs());
    const database = await openDatabase({ url: urlOf(place), logger }).catch((error: Error) => error);
    if (database instanceof Error) return database.message;
    try {
      (await database.listen('app', { hear: () => {}, lost: () => {} }))();
      return (await sql.raw<{ via: string }>(TRANSPORT).execute(await database.open('app', []))).rows[0]!.via;
    } finally {
      await database.close();
    }
  }

  async function expectAsLibpq(place: string, expected: string, env: Record<string, string> = {}): Promise<void> {
    const psql = join(dirname(initdb!), 'psql');
    const byLibpq = await promisify(execFile)(psql, ['-XAtc', TRANSPORT, urlOf(place)], {
      env: { HOME: folder, ...env },
    })
      .then(({ stdout }) => stdout.trim())
      .catch(() => 'an error');
    const connects = ['TLS', 'plain'].includes(expected);
    expect([byLibpq, await byBraid(place, env)]).toEqual(
      connects ? [expected, expected] : ['an error', expect.stringContaining(expected)],
    );
  }

  it.each([
    ['127.0.0.1/postgres', 'TLS'],
    ['127.0.0.1/postgres?sslmode=disable', 'plain'],
    ['127.0.0.1/tls_only?sslmode=disable', 'no encryption'],
    ['127.0.0.1/postgres?sslmode=allow', 'plain'],
    ['127.0.0.1/tls_only?sslmode=allow', 'TLS'],
    ['127.0.0.1/postgres?sslmode=prefer', 'TLS'],
    ['127.0.0.1/plain_only?sslmode=prefer', 'plain'],
    ['127.0.0.1/postgres?sslmode=prefer&sslrootcert=stranger.crt', 'plain'],
    ['127.0.0.1/postgres?sslmode=require', 'TLS'],
    ['127.0.0.1/plain_only?sslmode=require', 'SSL encryption'],
    ['127.0.0.1/postgres?sslmode=require&sslrootcert=ca.crt', 'TLS'],
    ['127.0.0.1/postgres?sslmode=require&sslrootcert=stranger.crt', 'Set sslrootcert'],
    ['127.0.0.1/postgres?sslmode=verify-ca', 'Set sslrootcert'],
    ['127.0.0.1/postgres?sslmode=verify-ca&sslrootcert=ca.crt', 'TLS'],
    ['127.0.0.1/postgres?sslmode=verify-ca&sslrootcert=stranger.crt', 'Set sslrootcert'],
    ['127.0.0.1/postgres?sslmode=verify-ca&sslrootcert=absent.crt', "Cannot read the database's sslrootcert"],
    ['127.0.0.1/postgres?sslmode=verify-full&sslrootcert=ca.crt', 'Use a host name from the certificate'],
    ['localhost/postgres?sslmode=verify-full&sslrootcert=ca.crt', 'TLS'],
    ['localhost/postgres?sslmode=verify-full', 'Set sslrootcert'],
    ['localhost/by_certificate?sslmode=require', 'valid client certificate'],
    ['localhost/by_certificate?sslmode=require&sslcert=client.crt&sslkey=client.key', 'TLS'],
    ['127.0.0.1/postgres?sslmode=required', 'sslmode is "required"'],
  ])('gives what psql gives for %s: %s', (place, expected) => expectAsLibpq(place, expected));

  it('reads PGSSLMODE and PGSSLROOTCERT, below the URL', async () => {
    const env = { PGSSLMODE: 'verify-ca', PGSSLROOTCERT: join(folder, 'ca.crt') };
    await expectAsLibpq('127.0.0.1/postgres', 'TLS', env);
    await expectAsLibpq('127.0.0.1/postgres?sslmode=disable', 'plain', env);
  });

  it.each([
    ['127.0.0.1/postgres?sslmode=no-verify', 'TLS'],
    ['127.0.0.1/postgres?ssl=0', 'plain'],
    ['localhost/postgres?ssl=true', 'Set sslrootcert'],
    ['localhost/postgres?sslrootcert=stranger.crt', 'Set sslrootcert'],
  ])("keeps node-postgres's meaning of %s: %s", async (place, expected) => {
    expect(await byBraid(place)).toContain(expected);
  });

  it('falls back only under prefer when the server has no TLS', async () => {
    await server.kill('SIGINT');
    await appendFile(join(folder, 'postgresql.conf'), 'ssl = off\n');
    await server.start();
    await expectAsLibpq('127.0.0.1/postgres?sslmode=prefer', 'plain');
    await expectAsLibpq('127.0.0.1/postgres?sslmode=require', 'The sslmode demands TLS');
  });
});
