import { readdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Bearer } from '@braid/registry-client';
import { isSameSecret } from './secrets.js';

const TOKEN_FILE = /^(?<name>[A-Za-z][\w-]*)\.(?<role>team|gateway)$/;

/**
 * Looks for a token among files that a deployment provides: `NAME.team` publishes the subgraph NAME, and
 * `NAME.gateway` reads. They are read each time, so that adding or removing one needs no restart.
 */
export async function findInFolder(folder: string, token: string): Promise<Bearer | undefined> {
  for (const file of await readdir(folder)) {
    const { name, role } = TOKEN_FILE.exec(file)?.groups ?? {};
    if (!name || !isSameSecret(token, (await readFile(join(folder, file), 'utf8')).trim())) continue;
    return role === 'team' ? { role, name, subgraph: name } : { role: 'gateway', name };
  }
  return undefined;
}
