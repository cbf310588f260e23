import { randomBytes } from 'node:crypto';
import { rmSync } from 'node:fs';
import { open, realpath, rename, stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import { ConfigError } from '@braid/runtime';
import type { Write } from './write-export.js';

const WRITE_FAILURES: Record<string, string> = {
  ENOENT: 'its folder does not exist',
  ENOTDIR: 'its folder does not exist',
  EACCES: 'permission is denied',
  EROFS: 'the file system is read-only',
  ENOSPC: 'the disk is full',
};
const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** Writes a file that only its owner can read. It takes the place of an earlier one only once it is whole on disk. */
export async function writePrivateFile<Result>(path: string, fill: (write: Write) => Promise<Result>): Promise<Result> {
  const refuse = (error: NodeJS.ErrnoException): never => {
    throw new ConfigError(
      `Cannot write ${path}: ${WRITE_FAILURES[error.code ?? ''] ?? error.message}. Choose another path, or - for standard output.`,
    );
  };
  const existing = await stat(path).catch(() => undefined);
  if (existing && !existing.isFile())
    throw new ConfigError(`${path} is not a file. Name one, or - for standard output.`);

  const target = existing ? await realpath(path) : path;
  const partial = `${target}.${randomBytes(4).toString('hex')}.partial`;
  const file = await open(partial, 'wx', 0o600).catch(refuse);
  const abandon = (signal: NodeJS.Signals) => {
    rmSync(partial, { force: true });
    process.kill(process.pid, signal);
  };
  for (const signal of SIGNALS) process.once(signal, abandon);

  try {
    const result = await fill((text) => file.appendFile(text).catch(refuse));
    await file.sync().catch(refuse);
    await file.close();
    await rename(partial, target).catch(refuse);
    await syncFolder(dirname(target));
    return result;
  } finally {
    for (const signal of SIGNALS) process.off(signal, abandon);
    await file.close();
    rmSync(partial, { force: true });
  }
}

/** Makes the rename outlast a power cut, on the systems that let a folder be synced. */
async function syncFolder(path: string): Promise<void> {
  const folder = await open(path, 'r').catch(() => undefined);
  await folder?.sync().catch(() => {});
  await folder?.close();
}
