import { createHash, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { mkdir, readdir, realpath, rm } from 'node:fs/promises';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { ConfigError } from '@braid/runtime';

type Unlock = () => Promise<void>;

// A socket's path holds about 100 bytes, and a longer one is cut short without an error.
const MAX_SOCKET_FOLDER_LENGTH = 85;

/**
 * Keeps other processes out of a folder. The lock is a listening socket: the system ends it with its process however
 * that dies, so there is no time-out to wait for and no process id to mistake for another's.
 */
export async function lockFolder(folder: string): Promise<Unlock> {
  const path = await realpath(folder);
  const name = `braid-${createHash('sha256').update(path).digest('hex').slice(0, 24)}`;
  const beside = join(path, 'lock');
  const sockets = Buffer.byteLength(beside) <= MAX_SOCKET_FOLDER_LENGTH ? beside : join('/tmp', name);

  const taking = process.platform === 'win32' ? takePipe(`\\\\.\\pipe\\${name}`) : takeSocketIn(sockets);
  const unlock = await taking.catch((error: NodeJS.ErrnoException) => {
    throw new ConfigError(
      `Cannot lock the data folder ${folder} (${error.code}). Choose a local folder that you can write.`,
    );
  });
  if (unlock) return unlock;
  throw new ConfigError(
    `The data folder ${folder} is in use by another Braid process. Stop it, or choose another folder.`,
  );
}

function takePipe(pipe: string): Promise<Unlock | undefined> {
  return listenAt(pipe).catch((error: NodeJS.ErrnoException) => {
    if (error.code === 'EADDRINUSE') return undefined;
    throw error;
  });
}

// Each contender announces itself before it looks for others, so of two that start together at most one goes on.
async function takeSocketIn(sockets: string): Promise<Unlock | undefined> {
  await mkdir(sockets, { recursive: true, mode: 0o700 });
  const own = randomBytes(6).toString('hex');
  const unlock = await listenAt(join(sockets, own));

  const others = (await readdir(sockets)).filter((name) => name !== own).map((name) => join(sockets, name));
  if ((await Promise.all(others.map(isListening))).includes(true)) {
    await unlock();
    return undefined;
  }
  await Promise.all(others.map((path) => rm(path, { force: true })));
  return unlock;
}

async function listenAt(path: string): Promise<Unlock> {
  const server = createServer((socket) => socket.destroy()).unref();
  await once(server.listen(path), 'listening');
  return () => new Promise((resolve) => server.close(() => resolve()));
}

async function isListening(path: string): Promise<boolean> {
  const socket = connect(path);
  try {
    await once(socket, 'connect');
    return true;
  } catch (error) {
    return !['ECONNREFUSED', 'ENOENT', 'ENOTSOCK'].includes((error as NodeJS.ErrnoException).code ?? '');
  } finally {
    socket.destroy();
  }
}
