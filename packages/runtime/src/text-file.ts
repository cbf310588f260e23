import { readFile } from 'node:fs/promises';
import { ConfigError } from './errors.js';

const READ_FAILURES: Record<string, string> = {
  ENOENT: 'there is no such file',
  EISDIR: 'it is a folder',
  EACCES: 'permission is denied',
};

export async function readTextFile(path: string): Promise<string> {
  const bytes = await readFile(path).catch((error: NodeJS.ErrnoException) => {
    throw new ConfigError(`Cannot read ${path}: ${READ_FAILURES[error.code ?? ''] ?? error.message}. Check the path.`);
  });
  return decodeText(bytes, path);
}

/** Decodes UTF-8 or UTF-16, with or without a byte-order mark, and ends every line with LF. */
export function decodeText(bytes: Uint8Array, source: string): string {
  try {
    return new TextDecoder(encodingOf(bytes), { fatal: true }).decode(bytes).replace(/\r\n?/g, '\n');
  } catch {
    throw new ConfigError(`${source} is neither UTF-8 nor UTF-16 text. Save it as UTF-8.`);
  }
}

// Schemas and settings begin with an ASCII character, so without a mark the zero half of it tells the byte order.
function encodingOf([first, second]: Uint8Array): string {
  if ((first === 0xff && second === 0xfe) || second === 0) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || first === 0) return 'utf-16be';
  return 'utf-8';
}
