import { execFile, execFileSync } from 'node:child_process';
import { existsSync, readdirSync, realpathSync } from 'node:fs';
import { chown, writeFile } from 'node:fs/promises';
import { delimiter, dirname, join } from 'node:path';
import { promisify } from 'node:util';
import pg from 'pg';
import { Killable, type Program } from './killable.js';

const DEBIAN_POSTGRES = '/usr/lib/postgresql';

/** The path of an installed server. With TEST_REQUIRE_SERVERS=1 there must be one. */
export function findServer(
  name: 'nats-server' | 'redis-server' | 'initdb' | 'pgbouncer' | 'openssl',
): string | undefined {
  const versions = existsSync(DEBIAN_POSTGRES) ? readdirSync(DEBIAN_POSTGRES).sort().reverse() : [];
  const folders = [
    ...(process.env.PATH ?? '').split(delimiter),
    '/usr/sbin',
    ...versions.map((version) => join(DEBIAN_POSTGRES, version, 'bin')),
  ];
  const found = folders.map((folder) => join(folder, name)).find(existsSync);
  if (!found && process.env.TEST_REQUIRE_SERVERS === '1') {
    throw new Error(`TEST_REQUIRE_SERVERS is 1, but ${name} is not installed.`);
  }
  // PostgreSQL's other programs lie beside initdb itself, not beside a link to it.
  return found && name === 'initdb' ? realpathSync(found) : found;
}

/** For tests that start servers of their own, which belong with the tests that need servers. */
export const USES_SERVERS = Boolean(process.env.TEST_DATABASE_URL) || process.env.TEST_REQUIRE_SERVERS === '1';

export function natsProcess(command: string, port: number, folder: string, more: string[] = []): Killable {
  const args = ['-js', '-a', '127.0.0.1', '-p', String(port), '-sd', folder, ...more];
  return new Killable({ command, args, ready: 'Server is ready' });
}

/** It keeps its keys on disk, and so comes back with a cache that has gone out of date. */
export function redisProcess(command: string, port: number, folder: string): Killable {
  const args = ['--bind', '127.0.0.1', '--port', String(port), '--dir', folder, '--save', '', '--appendonly', 'yes'];
  return new Killable({ command, args, ready: 'Ready to accept connections' });
}

/** PostgreSQL and PgBouncer refuse to run as root. */
function postgresOwner(): Program['owner'] {
  const idOf = (flag: string) => Number(execFileSync('id', [flag, 'postgres']));
  return process.getuid?.() === 0 ? { uid: idOf('-u'), gid: idOf('-g') } : undefined;
}

/** Gives a file or folder to the user that PostgreSQL runs as. */
export async function giveToPostgres(path: string): Promise<void> {
  const owner = postgresOwner();
  if (owner) await chown(path, owner.uid, owner.gid);
}

/** Makes a database cluster in the empty `folder`, with the superuser `postgres`. */
export async function postgresProcess(initdb: string, port: number, folder: string): Promise<Killable> {
  await giveToPostgres(folder);
  const setUp = ['-D', folder, '-U', 'postgres', '--auth=trust', '--encoding=UTF8', '--locale=C', '--no-sync'];
  await promisify(execFile)(initdb, setUp, { cwd: folder, ...postgresOwner() });
  return postgresIn(folder, initdb, port);
}

/** Copies the running server at `primary` into the empty `folder`, as a standby that streams from it. */
export async function standbyProcess(initdb: string, port: number, folder: string, primary: number): Promise<Killable> {
  await giveToPostgres(folder);
  const from = ['-h', '127.0.0.1', '-p', String(primary), '-U', 'postgres'];
  const copy = [...from, '-D', folder, '--write-recovery-conf', '--checkpoint=fast', '--no-sync'];
  await promisify(execFile)(join(dirname(initdb), 'pg_basebackup'), copy, { cwd: folder, ...postgresOwner() });
  return postgresIn(folder, initdb, port);
}

function postgresIn(folder: string, initdb: string, port: number): Killable {
  return new Killable({
    command: join(dirname(initdb), 'postgres'),
    // A killed process loses nothing that it has written, so syncing would only add the disk's noise.
    args: ['-D', folder, '-h', '127.0.0.1', '-p', String(port), '-k', '', '-c', 'fsync=off'],
    cwd: folder,
    owner: postgresOwner(),
    forks: true,
    ready: 'database system is ready to accept',
  });
}

/** Serves each of `databases`, a name with its connection string, and asks for no password. */
export async function pgbouncerProcess(
  command: string,
  port: number,
  folder: string,
  databases: Record<string, string>,
): Promise<Killable> {
  const lines = [
    '[databases]',
    ...Object.entries(databases).map(([name, target]) => `${name} = ${target}`),
    '[pgbouncer]',
    'listen_addr = 127.0.0.1',
    `listen_port = ${port}`,
    'unix_socket_dir =',
    'auth_type = any',
  ];
  const config = join(folder, 'pgbouncer.ini');
  await writeFile(config, `${lines.join('\n')}\n`);
  await Promise.all([folder, config].map(giveToPostgres));
  return new Killable({ command, args: [config], cwd: folder, owner: postgresOwner(), ready: 'process up' });
}

/** Runs one statement on a connection of its own. */
export async function runSql<Row = unknown>(url: string, statement: string): Promise<Row[]> {
  const client = new pg.Client(url);
  await client.connect();
  return (await client.query(statement).finally(() => client.end())).rows as Row[];
}
