import { execFile, execFileSync } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { chown } from 'node:fs/promises';
import { delimiter, dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { Killable } from './killable.js';

const DEBIAN_POSTGRES = '/usr/lib/postgresql';

/** The path of an installed server. With TEST_REQUIRE_SERVERS=1 there must be one. */
export function findServer(name: 'nats-server' | 'redis-server' | 'initdb'): string | undefined {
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
  return found;
}

export function natsProcess(command: string, port: number, folder: string): Killable {
  const args = ['-js', '-a', '127.0.0.1', '-p', String(port), '-sd', folder];
  return new Killable({ command, args, ready: 'Server is ready' });
}

/** It keeps its keys on disk, and so comes back with a cache that has gone out of date. */
export function redisProcess(command: string, port: number, folder: string): Killable {
  const args = ['--bind', '127.0.0.1', '--port', String(port), '--dir', folder, '--save', '', '--appendonly', 'yes'];
  return new Killable({ command, args, ready: 'Ready to accept connections' });
}

/** Makes a database cluster in the empty `folder`, with the superuser `postgres`. */
export async function postgresProcess(initdb: string, port: number, folder: string): Promise<Killable> {
  // PostgreSQL refuses to run as root.
  const idOf = (flag: string) => Number(execFileSync('id', [flag, 'postgres']));
  const owner = process.getuid?.() === 0 ? { uid: idOf('-u'), gid: idOf('-g') } : undefined;
  if (owner) await chown(folder, owner.uid, owner.gid);

  const setUp = ['-D', folder, '-U', 'postgres', '--auth=trust', '--encoding=UTF8', '--locale=C', '--no-sync'];
  await promisify(execFile)(initdb, setUp, { cwd: folder, ...owner });
  return new Killable({
    command: join(dirname(initdb), 'postgres'),
    // A killed process loses nothing that it has written, so syncing would only add the disk's noise.
    args: ['-D', folder, '-h', '127.0.0.1', '-p', String(port), '-k', '', '-c', 'fsync=off'],
    cwd: folder,
    owner,
    forks: true,
    ready: 'ready to accept connections',
  });
}
