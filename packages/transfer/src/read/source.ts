import { open } from 'node:fs/promises';
import { ConfigError } from '@braid/runtime';
import { decode } from './decode.js';
import { TextStream } from './text-stream.js';

/** A file that is read once, from start to end, so it may as well be a pipe. */
export interface Source {
  readonly name: string;
  readonly text: TextStream;
  /** How much has been read, from 0 to 1, if the size is known. */
  fractionRead(): number | undefined;
  close(): void;
}

const OPEN_FAILURES: Record<string, string> = { ENOENT: 'there is no such file', EACCES: 'permission is denied' };

/** Opens a path, or standard input for `-`. The encoding is detected unless it is given. */
export async function openSource(path: string, encoding?: string): Promise<Source> {
  if (path === '-') {
    const name = 'standard input';
    const text = new TextStream(decode(process.stdin, name, encoding));
    return { name, text, fractionRead: () => undefined, close: () => process.stdin.destroy() };
  }

  const file = await open(path).catch((error: NodeJS.ErrnoException) => {
    throw new ConfigError(`Cannot read ${path}: ${OPEN_FAILURES[error.code ?? ''] ?? error.message}. Check the path.`);
  });
  const stats = await file.stat();
  if (stats.isDirectory()) {
    await file.close();
    throw new ConfigError(`Cannot read ${path}: it is a folder. Name one file in it.`);
  }
  const bytes = file.createReadStream();
  return {
    name: path,
    text: new TextStream(decode(bytes, path, encoding)),
    fractionRead: () => (stats.size > 0 ? bytes.bytesRead / stats.size : undefined),
    close: () => bytes.destroy(),
  };
}

/** One row as the file has it. */
export interface Entry {
  /** `users`, `posts` or `comments`. */
  readonly kind: string;
  /** The line on which it begins. */
  readonly line: number;
  readonly names: readonly string[];
  readonly values: readonly unknown[];
  /** What is wrong with the row as a whole, if anything. */
  readonly reason?: string;
  /** Whether a row that was imported under this id is the same row, whatever its other values are now. */
  readonly isKnownByIdAlone?: boolean;
}

/** No row that the services accept comes near this many characters, so a longer one is a quote left open. */
export const MAX_ROW_LENGTH = 8_000_000;
